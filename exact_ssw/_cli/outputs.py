"""The files that a command writes beside its answer."""

import shlex
from dataclasses import dataclass
from typing import Any, Literal

from exact_ssw._base.errors import OptionError
from exact_ssw._base.files import write_atomically
from exact_ssw._cli import options


@dataclass(frozen=True)
class Outputs:
    """The values of the options of these names."""

    as_json: bool
    output: str | None = None
    latex: str | None = None
    fragment: bool = False
    brief: bool = False
    plot: str | None = None

    def guard(self, *inputs: str | None) -> None:
        """Refuse now what could not be written after the work."""
        options.guard_latex(self.latex, self.fragment, self.brief)
        if self.plot is not None:
            from exact_ssw._report.plots import require_plot_path

            require_plot_path(self.plot)
        options.guard_outputs([self.output, self.latex, self.plot], inputs)

    def symbol(self, reading: dict[str, Any]) -> Literal["d"] | None:
        """Take ``--dim d`` out of the options for reading, which know only numbers."""
        if (reading["dim"] or "").strip() != "d":
            return None
        if self.plot is not None:
            raise OptionError("--plot needs a number as the dimension, not --dim d")
        reading["dim"] = None
        return "d"

    def deliver(self, result: Any) -> None:
        """Write the files and print the answer, which a failure to write must not lose."""
        try:
            self._write(result)
        finally:
            options.answer(result, self.as_json)
        if self.output is not None and not self.as_json:
            command = shlex.join(["exact-ssw", "check", self.output])
            options.tell([f"wrote the certificate; verify it with: {command}"])

    def _write(self, result: Any) -> None:
        if self.output is not None:
            result.certificate.save(self.output)
        if self.latex is not None:
            from exact_ssw._report.latex import latex

            source = latex(result, fragment=self.fragment, brief=self.brief)
            write_atomically(self.latex, source)
            if self.output is None and "\n% SHA-256: " in source:
                options.tell(["the LaTeX gives the hash of a certificate: save it with --output"])
        if self.plot is not None:
            from exact_ssw._report.plots import plot

            plot(result, self.plot)
