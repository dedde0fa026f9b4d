"""Two threads that pass pages through a queue: one fetches them, and one indexes them."""

import queue
import threading
import time

Pages = queue.Queue[str | None]


def connect(page: str, attempt: int) -> None:
    time.sleep(0.001)
    if page.endswith("3") and attempt < 2:
        raise ConnectionError(page)


def back_off(attempt: int) -> None:
    time.sleep(0.002 * (attempt + 1))


def download(page: str) -> str:
    time.sleep(0.003)
    return f"the words of {page}"


def fetch(page: str) -> str:
    for attempt in range(5):
        try:
            connect(page, attempt)
            return download(page)
        except ConnectionError:
            back_off(attempt)
    return ""


def fetcher(count: int, pages: Pages) -> None:
    for number in range(count):
        pages.put(fetch(f"page {number}"))
    pages.put(None)


def split_words(text: str) -> list[str]:
    time.sleep(0.001)
    return text.split()


def store(words: list[str], index: set[str]) -> None:
    time.sleep(0.002)
    index.update(words)


def indexer(pages: Pages, index: set[str]) -> None:
    while (text := pages.get()) is not None:
        store(split_words(text), index)


def crawl(count: int) -> set[str]:
    pages, index = Pages(), set[str]()
    threads = [
        threading.Thread(target=fetcher, args=(count, pages)),
        threading.Thread(target=indexer, args=(pages, index)),
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return index


if __name__ == "__main__":
    print(sorted(crawl(5)))
