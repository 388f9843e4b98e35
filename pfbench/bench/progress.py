"""What a run tells its caller along the way."""


class Progress:
    """This class ignores every report. The command line shows them in a subclass."""

    def note(self, message: str) -> None:
        """Report something that the user should know, though it stops nothing."""

    def step(self, number: int, steps: int, what: str) -> None:
        """A job of several runs begins the step with this number, counted from 1."""

    def stage(self, what: str) -> None:
        """A long job, whose number of steps is not known, goes on to this."""

    def begin(self, cells: int) -> None:
        """A run begins, in which this many cells will be measured."""

    def advance(self, what: str) -> None:
        """Report that one more cell is done."""

    def checking(self, done: int, scenarios: int) -> None:
        """Report how many scenarios of a batch are done. A total of 0 means that there is none."""
