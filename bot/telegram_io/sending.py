"""One try at sending a message or a file."""

import struct
from contextlib import suppress
from typing import Final

from telegram import Bot, InputFile
from telegram.error import BadRequest

from bot.telegram_io.messages import Message, as_parameters

# Telegram shrinks a larger photo, and a route card's figures would blur.
_LONGEST_PHOTO_SIDE: Final = 2560


def _fits_a_photo(png: bytes) -> bool:
    width, height = struct.unpack_from(">II", png, 16)
    return bool(max(width, height) <= _LONGEST_PHOTO_SIDE)


async def send(bot: Bot, chat_id: int, message: Message, content: bytes | None, prefix: str) -> None:
    """`content` is the message's document, drawn. A picture that cannot go as a photo goes as a file."""
    if message.document is None or content is None:
        await bot.send_message(**as_parameters(chat_id, message, prefix))
        return
    file, caption = InputFile(content, message.document.filename), prefix.strip() or None
    if message.document.format == "png" and _fits_a_photo(content):
        with suppress(BadRequest):
            await bot.send_photo(chat_id, file, caption, message_thread_id=message.thread_id)
            return
    await bot.send_document(chat_id, file, caption, message_thread_id=message.thread_id)
