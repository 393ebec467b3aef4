"""Draws the README's picture of the debugger: `make screenshot`."""

import asyncio
import re
from pathlib import Path

from tests.support.piloting import debugging

IMAGE = Path("docs/images/debugger.svg")
ORDERS = {"path": "samples/data/orders.json"}


async def draw():
    script = Path("samples/order_total.nox")
    async with debugging(
        script, args=ORDERS, max_instructions=400, max_host_calls=4, size=(140, 38)
    ) as person:
        await person.enter("colon", "32")
        await person.enter("L", "{order.sku} costs {order.cost()}")
        await person.enter("colon", "34")
        await person.press("b", "c", "y", *["left_square_bracket"] * 3)
        await person.enter("w", "order.cost()")
        await person.enter("W", "order.count")
        await person.enter("O", "order")
        await person.press("2", "end", "enter", "1")
        # Without its web fonts the picture loads nothing from elsewhere.
        image = re.sub(
            r"(?s)@font-face \{.*?\}\s*", "", person.app.export_screenshot(title="nox debug")
        )
    image = image.replace("<svg ", '<svg xml:space="preserve" ', 1)
    IMAGE.parent.mkdir(exist_ok=True)
    IMAGE.write_text(image.replace("Fira Code,", "Menlo, Consolas, DejaVu Sans Mono,"), "utf-8")


if __name__ == "__main__":
    asyncio.run(draw())
