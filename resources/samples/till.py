"""A tiny web shop to watch: `nestchart record --live till.py`."""

import time
from contextlib import suppress
from wsgiref.simple_server import make_server
from wsgiref.types import StartResponse, WSGIEnvironment

STOCK = {"tea": 3, "milk": 1}


def count(item: str) -> int:
    return STOCK[item]


def page(text: str) -> str:
    lines = (f'<p>{item}: {count(item)} left. <a href="/buy?{item}">Buy</a>' for item in STOCK)
    return f'<title>Till</title><h1>{text}</h1>{"".join(lines)}<p><a href="/restock">Restock</a>'


def reserve(item: str) -> None:
    if not count(item):
        raise LookupError(item)
    STOCK[item] -= 1


def ask_bank() -> None:
    time.sleep(3)


def buy(item: str) -> str:
    try:
        reserve(item)
    except LookupError:
        return page("Sold out")
    ask_bank()
    return page("Thank you")


def restock() -> str:
    STOCK.update(tea=3, milk=1)
    return page("Restocked")


def shop(environ: WSGIEnvironment, start_response: StartResponse) -> list[bytes]:
    if environ["PATH_INFO"] == "/buy":
        text = buy(environ["QUERY_STRING"])
    elif environ["PATH_INFO"] == "/restock":
        text = restock()
    else:
        text = page("Welcome")
    start_response("200 OK", [("Content-Type", "text/html")])
    return [f'<link rel="icon" href="data:,">{text}'.encode()]


if __name__ == "__main__":
    with make_server("127.0.0.1", 0, shop) as server, suppress(KeyboardInterrupt):
        print(f"Open http://127.0.0.1:{server.server_port}", flush=True)
        server.serve_forever()
