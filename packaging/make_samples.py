"""Makes the logs in resources/samples again: `python packaging/make_samples.py`."""

import csv
import random
import runpy
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from typing import Any

import nestchart
from nestchart.bundled import RESOURCES

FOLDER = RESOURCES / "samples"
_STAFF = {"Order": "Sales", "Fulfil": "Warehouse", "Settle": "Accounts"}


def record(module: str, inputs: list[str], run: Callable[[dict[str, Any], str], object]) -> None:
    program = runpy.run_path(str(FOLDER / f"{module}.py"), run_name=module)
    output = FOLDER / f"{module}.xes.gz"
    with nestchart.record(output, project=FOLDER, include=f"{module}.*") as recording:
        for given in inputs:
            with recording.trace(given):
                run(program, given)


def sum_of(rng: random.Random, depth: int) -> str:
    if depth == 0 or rng.random() < 0.2:
        return str(rng.choice([0, 1, 2, 3, 5, 8, 12]))
    text = f"{sum_of(rng, depth - 1)} {rng.choice('+-*/')} {sum_of(rng, depth - 1)}"
    return f"({text})" if rng.random() < 0.4 else text


def mistyped(rng: random.Random, text: str) -> str:
    place = rng.randrange(len(text))
    return text[:place] + text[place + 1 :] if rng.random() < 0.25 else text


def order_steps(rng: random.Random) -> Iterator[list[str]]:
    """The steps in each list are done side by side."""
    yield from (["Order/Receive"], ["Order/Check credit"])
    while rng.random() < 0.12:
        yield from (["Order/Ask customer"], ["Order/Check credit"])
    if rng.random() < 0.1:
        yield ["Order/Decline"]
        return
    yield from (["Order/Confirm"], ["Fulfil/Pick", "Fulfil/Send invoice"], ["Fulfil/Pack"])
    if rng.random() < 0.04:
        yield ["Fulfil/Repack"]
    yield ["Fulfil/Ship"]
    while rng.random() < 0.25:
        yield ["Settle/Remind"]
    yield ["Settle/Write off" if rng.random() < 0.03 else "Settle/Receive payment"]
    yield ["Settle/Close"]


def orders(rng: random.Random) -> Iterator[tuple[object, ...]]:
    yield "Order id", "Activity", "Start", "End", "Resource", "Channel"
    for number in range(1, 301):
        now = datetime.fromisoformat("2026-03-02T08:00Z") + timedelta(hours=3 * number)
        channel = rng.choice(["web", "web", "phone"])
        for steps in order_steps(rng):
            start = now + timedelta(minutes=rng.randint(5, 4000 if "Settle" in steps[0] else 240))
            for step in steps:
                end = start + timedelta(minutes=rng.randint(4, 50))
                who = f"{_STAFF[step.partition('/')[0]]} {rng.randint(1, 3)}"
                yield f"order-{number}", step, start.isoformat(), end.isoformat(), who, channel
                now = max(now, end)


def main() -> None:
    rng = random.Random(1)
    record("demo", list("11210121012"), lambda program, given: program["Main"]().main(given))
    sums = [mistyped(rng, sum_of(rng, 2)) for _ in range(80)]
    record("calc", sums, lambda program, given: program["calculate"](given))
    record("crawler", list("23456456"), lambda program, given: program["crawl"](int(given)))
    with (FOLDER / "orders.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(orders(rng))


if __name__ == "__main__":
    main()
