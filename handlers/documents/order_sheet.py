"""An order to print."""

from handlers.replies import wording
from handlers.replies.document import Document, Paragraph, Table
from handlers.shift.delivering import S6_FORMS, label
from handlers.shift.issuing import FORMER_WORDING
from knowledge.operations.orders import WITHDRAWAL, Order


def _quoted(former: str) -> str:
    """In running text, so that no line of it can be taken for the withdrawal's own."""
    return f"{FORMER_WORDING}”{'; '.join(former.splitlines())}”"


def order_document(order: Order, progress: list[str], book_title: str) -> Document:
    is_withdrawal = order.content.form == WITHDRAWAL
    own, _, former = (
        order.content.text.partition(f"\n{FORMER_WORDING}") if is_withdrawal else (order.content.text, "", "")
    )
    title, *lines = own.replace("\n    ", "\0").split("\n")
    rows: list[list[str | int | float]] = [
        [part.replace("\0", "\n") for part in line.partition(": ")[::2]] for line in lines
    ]
    rows += [["Nytt tågnummer", f"{old} blev {new}"] for old, new in order.renumbered]
    rows.append(["Utfärdad", wording.moment(order.issued_at)])
    if meet_time := order.content.answers.get("_meet_time"):
        rows.append(["Träffklockan", f"kl. {meet_time}"])
    rows.append(["Av", order.issuer.name + wording.bracketed(order.post)])
    receipts = "\n".join([*progress, "", "Kvitteras: ____________________________   kl. ________"])
    blocks: list[Paragraph | Table] = [
        Paragraph(text=f"GÄLLER INTE: se order {order.cancelled_by}." if order.cancelled_by else ""),
        Table(heading=title, columns=["Order", label(order)], rows=rows),
        *([Paragraph(heading="Den återkallade ordern, som inte gäller", text=_quoted(former))] if former else []),
        Paragraph(heading="S6 Kvitto" if order.content.form in S6_FORMS else "Kvittens", text=receipts),
        Paragraph(text=f"{book_title}. Ingen giltighet för verklig trafik."),
    ]
    heading = label(order) + (" – GÄLLER INTE" if order.cancelled_by else "")
    return Document(name=label(order), format="pdf", title=heading, blocks=list(blocks))
