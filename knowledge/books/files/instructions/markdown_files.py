"""A Markdown file as blocks."""

import re
from collections.abc import Iterator

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from knowledge.books.files.instructions.blocks import BULLET, ITEM, NUMBER, Block, table_blocks, tidy


def _text(node: SyntaxTreeNode) -> str:
    if node.type.endswith("break"):
        return "\n"
    if node.type in ("html_inline", "html_block"):
        return re.sub(r"(?s)<!--.*?-->|<[^>]*>", " ", node.content)
    if node.type in ("image", "s"):
        return ""
    return "".join(map(_text, node.children)) if node.children or not node.token else node.content


def _paragraph(node: SyntaxTreeNode, marker: str) -> Iterator[Block]:
    parts = [each for inline in node.children for each in inline.children if _text(each).strip()]
    bold = tidy(f"{marker} {_text(parts[0])}") if parts and parts[0].type == "strong" else ""
    found: list[str] = []
    for line in filter(None, map(tidy, f"{marker} {_text(node)}".split("\n"))):
        is_numbered = NUMBER.match(line) or ITEM.match(line) or BULLET.match(line)
        if not found or (found[-1] == bold and not line[0].islower()) or (is_numbered and found[-1][-1] in ".:"):
            found.append(line)
        else:
            found[-1] += f" {line}"
    yield from (Block(text, bold if index == 0 else "") for index, text in enumerate(found))


def _blocks(parent: SyntaxTreeNode, marker: str = "") -> Iterator[Block]:
    for index, node in enumerate(parent.children):
        if node.type == "heading":
            yield Block(tidy(_text(node)), level=int(node.tag[1]))
        elif node.type == "table":
            rows = ([tidy(_text(cell)) for cell in row.children] for part in node.children for row in part.children)
            found = [Block("", cells=cells) for cells in rows]
            yield from table_blocks(found, has_headings=any(found[0].cells))
        elif node.type == "list_item":
            number = int(parent.attrs.get("start", 1)) + index
            yield from _blocks(node, f"{number}." if parent.type == "ordered_list" else "•")
        elif node.type in ("bullet_list", "ordered_list", "blockquote"):
            yield from _blocks(node)
        else:
            yield from _paragraph(node, "" if index else marker)


def markdown_blocks(text: str) -> list[Block]:
    body = re.sub(r"\A---\n(?:[\w -]+.*\n){1,30}---\n", "", text)
    tree = SyntaxTreeNode(MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(body))
    return [block for block in _blocks(tree) if block.text]
