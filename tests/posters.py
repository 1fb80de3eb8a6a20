"""Posters of the invented Åby–Dal, in as many layouts as may be. They are model-written, and set with Typst."""

import typst

RUNS = {
    "1": "Åby Norra -10:00, Lia -10:07, Bro 10:12-10:16, Dal 10:30-",
    "3": "Åby Norra -13:00, Bro 13:10-13:11, Dal 13:25-",
    "2": "Dal -10:00, Bro 10:14-10:15, Lia -10:20, Åby Norra 10:27-",
}


def pdf(source, paper="a4"):
    text = f'#set page(paper: "{paper}", margin: 30pt)\n#set text(10pt, lang: "sv")\n{source}'
    return typst.compile(text.encode(), ignore_system_fonts=True)


def table(text, options="align: center"):
    """From rows with `;` between the cells. A cell that begins with `table.` is code."""
    rows = [[cell.strip() for cell in line.split(";")] for line in text.strip("\n").split("\n")]
    cells = ", ".join(cell if cell.startswith("table.") else f"[{cell}]" for row in rows for cell in row)
    return f"#table(columns: {max(map(len, rows))}, {options}, {cells})\n"


def beside(*parts, gap="20pt"):
    return f"#grid(columns: {len(parts)}, gutter: {gap}, {', '.join(f'[{part}]' for part in parts)})\n"


DOWN = """
Station;   Km;  ;    Tåg 1;   Tåg 3
Åby Norra; 0;   avg; 10.00;   13.00
Lia;       2,5; avg; 10.07 x; |
Bro;       5,5; ank; 10.12;   13.10
;          ;    avg; 10.16;   13.11
Dal;       12;  ank; 10.30;   13.25
"""
UP = """
Station;   Km;  ;    Tåg 2
Dal;       12;  avg; 10.00
Bro;       5,5; ank; 10.14
;          ;    avg; 10.15
Lia;       2,5; avg; x 10.20
Åby Norra; 0;   ank; 10.27
"""
PROSE = "Välkommen till Åbybanan! Kaféet i Bro öppnar kl 10.30 och har hembakat. Biljetter säljs ombord. " * 3
PRICES = table("Biljett; Enkel; Retur\nVuxen; 90:-; 150:-\nBarn; 45 kr; 75 kr\nFamilj; 220:-; 380:-", "stroke: none")
HOURS = table("Museet; 11.00–15.00\nKiosken; 9.30–16.00\nVerkstaden; 12.00–14.00", "stroke: none")
TURN = "table.cell(rotate(-90deg, reflow: true)[{}])".format
WIDE = "table.cell(colspan: {})[{}]".format
TALL = "table.cell(rowspan: 2, align: horizon)[{}]".format

LAYOUTS = {
    "one below the other": table(DOWN) + table(UP),
    "side by side, out of step": beside(table(DOWN), "#v(7pt)" + table(UP)),
    "side by side, close": beside(table(DOWN), table(UP), gap="0pt"),
    "on two pages": f"{table(DOWN)}#pagebreak()\n{table(UP)}",
    "on its side": f"#rotate(-90deg, reflow: true)[{table(DOWN)}{table(UP)}]",
    "tight, with no rules": table(DOWN, "stroke: none, inset: 2pt, align: right") + table(UP, "inset: 2pt"),
    "wide": "".join(table(part, "inset: (x: 30pt, y: 9pt), align: left") for part in (DOWN, UP)),
    "among prose and prices": f"= Åbybanan\n{PROSE}\n"
    + beside(PRICES, table(DOWN), f"#box(width: 120pt)[{PROSE}]")
    + beside(table(UP), HOURS)
    + PROSE,
    "stations in the middle, one side read upwards": table(f"""
{WIDE(2, "Läs nedåt")}; ; ; ; ; Läs uppåt
1;      3;     km;    ;    ;          ;    2
10.00;  13.00; 0.00;  fr.; Åby Norra; t.;  10.27
10.07x; |;     2.50;  fr.; Lia;       fr.; 10.20x
10.12;  13.10; 5.50;  t.;  Bro;       fr.; 10.15
10.16;  13.11; 5.50;  fr.; Bro;       t.;  10.14
10.30;  13.25; 12.00; t.;  Dal;       fr.; 10.00
"""),
    "a name between its two rows": table(f"""
Tåg nr;        ;    1;     3
Åby Norra;     avg; 10:00; 13:00
Lia;           avg; 10:07; ↓
{TALL("Bro")}; ank; 10:12; 13:10
avg; 10:16; 13:11
Dal;           ank; 10:30; 13:25
""")
    + table(UP),
    "trains as rows": table("""
Tåg; Åby \\ Norra; Lia;   Bro ank; Bro avg; Dal
1;   10.00;        10.07; 10.12;   10.16;   10.30
3;   13.00;        |;     13.10;   13.11;   13.25
""")
    + table("Tåg; Dal; Bro ank; Bro avg; Lia; Åby Norra\n2; 10.00; 10.14; 10.15; 10.20; 10.27"),
    "trains as rows, under turned names": table(f"""
Tåg; {"; ".join(map(TURN, ["Åby Norra", "Lia", "Bro ank", "Bro avg", "Dal"]))}
1;   10.00; 10.07; 10.12; 10.16; 10.30
3;   13.00; |;     13.10; 13.11; 13.25
""")
    + table(UP),
    "two columns a train": table(f"""
Station;   {WIDE(2, "Tåg 1")}; {WIDE(2, "Tåg 3")}
;          Ank;   Avg;   Ank;   Avg
Åby Norra; ;      10.00; ;      13.00
Lia;       ;      10.07; ;      |
Bro;       10.12; 10.16; 13.10; 13.11
Dal;       10.30; ;      13.25;
""")
    + table(UP),
    "two times a cell, and leaders": "".join(
        table(part.replace("_", "#box(width: 70pt, repeat[.])"), "stroke: none")
        for part in (
            "Tåg; 1; 3\nÅby Norra_; 10.00; 13.00\nLia_; 10.07; –\nBro_; 10.12–10.16; 13.10–13.11\nDal_; 10.30; 13.25",
            "Tåg; 2\nDal_; 10.00\nBro_; 10.14 – 10.15\nLia_; 10.20\nÅby Norra_; 10.27",
        )
    ),
    "small minutes and footnotes": table(
        DOWN.replace("10.12", "10#super(typographic: false)[12]").replace("13.10", "13.10#super(typographic: false)[1]")
    )
    + table(UP.replace("10.14", "10.14#super(typographic: false)[a]"))
    + "\n¹ Vattentagning\n\na) Möte",
    "minutes alone": table(DOWN.replace("10.07 x", "07").replace("10.12", "12").replace("13.10", "10")) + table(UP),
    "with no separator": "".join(table(part.replace(".", "")) for part in (DOWN, UP)),
    "typewritten": """```
Tåg nr            1      3            Tåg nr            2
Åby Norra  avg  10.00  13.00          Dal        avg  10.00
Lia        avg  10.07    |            Bro        ank  10.14
Bro        ank  10.12  13.10          Bro        avg  10.15
Bro        avg  10.16  13.11          Lia        avg  10.20
Dal        ank  10.30  13.25          Åby Norra  ank  10.27
```""",
    "stations on the right": table("""
1;     3;     Tåg
10.00; 13.00; fr Åby Norra
10.07; |;     Lia
10.12; 13.10; t Bro
10.16; 13.11; fr Bro
10.30; 13.25; t Dal
""")
    + table(UP),
}
