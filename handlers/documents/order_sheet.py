"""An order to print."""

from handlers.replies import wording
from handlers.replies.document import Document, Paragraph, Table
from knowledge.operations.order_content import FORMER_WORDING
from knowledge.operations.orders import Order


def order_document(order: Order, progress: list[str], book_title: str) -> Document:
    parts = order.content.wording
    rows: list[list[str | int | float]] = [[*row] for row in parts.rows]
    rows += [["Nytt tågnummer", f"{old} blev {new}"] for old, new in order.renumbered]
    rows.append(["Utfärdad", wording.moment(order.issued_at)])
    if order.meet_time:
        rows.append(["Träffklockan", f"kl. {order.meet_time}"])
    rows.append(["Av", order.issuer.name + wording.bracketed(order.post)])
    receipts = "\n".join([*progress, "", "Kvitteras: ____________________________   kl. ________"])
    # In running text, so that no line of it can be taken for the withdrawal's own.
    former = f"{FORMER_WORDING}”{'; '.join(parts.former.splitlines())}”"
    blocks: list[Paragraph | Table] = [
        Paragraph(text=f"GÄLLER INTE: se order {order.cancelled_by}." if order.cancelled_by else ""),
        Table(heading=parts.title, columns=["Order", order.label], rows=rows),
        *([Paragraph(heading="Den återkallade ordern, som inte gäller", text=former)] if parts.former else []),
        Paragraph(heading=f"{order.content.receipt} Kvitto" if order.content.receipt else "Kvittens", text=receipts),
        Paragraph(text=f"{book_title}. Ingen giltighet för verklig trafik."),
    ]
    heading = order.label + (" – GÄLLER INTE" if order.cancelled_by else "")
    return Document(name=order.label, format="pdf", title=heading, blocks=list(blocks))
