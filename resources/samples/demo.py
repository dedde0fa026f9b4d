"""A program that reads its input, processes it and writes the result.

It has the shape of the running example of Leemans, van der Aalst and van den Brand.
"""


class A:
    def process(self, depth: int) -> int:
        return depth + 1


class B(A):
    def process(self, depth: int) -> int:
        if depth <= 0:
            return super().process(depth)
        self.step_pre()
        result = self.process(depth - 1)
        self.step_post()
        return result

    def step_pre(self) -> None:
        self.note = "going down"

    def step_post(self) -> None:
        self.note = "coming up"


class Main:
    def main(self, argument: str) -> str:
        worker = self.input()
        result = worker.process(int(argument))
        return self.output(result)

    def input(self) -> A:
        return B()

    def output(self, result: int) -> str:
        return f"The result is {result}."


if __name__ == "__main__":
    print(Main().main("1"))
