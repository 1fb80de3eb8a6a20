"""S10: a written order to a train's crew. The books give its purpose and wording, not its layout."""

from handlers.forms.fields import ReducedSpeedField, StretchField, TextField, TrainField
from handlers.forms.form import Form
from knowledge.books.models.geography import LineStop

ENTRIES = (
    Form(
        name="S10",
        title="Order till tågpersonal",
        summary="skriv en order om nedsatt hastighet eller annat besked",
        examples=("S10", "S10 tåg {train} {stretch} sth 20 spårarbete"),
        featured=6,
        tables=(LineStop,),
        fields=(
            TrainField("train", "Tåg", "Vilket tåg gäller ordern? Skriv tågnumret."),
            StretchField("stretch", "Sträcka", "Vilken sträcka? Skriv från och till, i tågets riktning."),
            ReducedSpeedField(
                "speed", "Största tillåtna hastighet", "Vilken största hastighet, i km/h?", optional=True
            ),
            TextField("note", "Annat besked", "Orsak eller annat besked? Skriv texten.", optional=True),
        ),
        one_of=("speed", "note"),
    ),
)
