"""A message in, a reply out: read, rank, decide, do, say. docs/architecture.md follows one through."""

from knowledge.old_paths import re_export

re_export(
    __name__,
    {
        "citing": "replies.citing",
        "documents.model": "replies.document",
        "forms.train_orders": "orders.train_orders",
        "reply": "replies.reply replies.interrupts",
        "subject": "catalogue.entries catalogue.desk language.question language.tokens",
        "understanding": "dialogue.understanding",
        "uploads": "dialogue.uploads",
        "wording": "replies.wording",
    },
)
