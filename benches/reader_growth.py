"""How each reader's time grows when a file is ten times as large. The ratio should be near 10.

Usage: python3 benches/reader_growth.py [BINARY] [COMPONENTS]

The time is the least CPU time of three runs of `trapline info`, so it includes the influence graph and the summary.
"""

import io
import resource
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path


def rules(count: int) -> Iterator[tuple[str, str, str, str]]:
    """Each component with two activators and an inhibitor."""
    for own in range(count):
        first, second, third = (f"g{(own + step) % count}" for step in (1, 7, 31))
        yield f"g{own}", first, second, third


def equations(count: int) -> str:
    return "".join(f"{x} = ({a} OR {b}) AND NOT {c}\n" for x, a, b, c in rules(count))


def table(count: int) -> str:
    flags = ("1\t0", "1\t0", "0\t1")
    edges = ((source, x, sign) for x, *sources in rules(count) for source, sign in zip(sources, flags, strict=True))
    header = "source\ttarget\tsource_genesymbol\ttarget_genesymbol\tis_stimulation\tis_inhibition\treferences\n"
    return header + "".join(f'P{a}\tP{x}\t{a}\t{x}\t{sign}\t"1;2"\n' for a, x, sign in edges)


def maboss(count: int) -> str:
    rates = "rate_up = @logic ? $u_{0} : 0; rate_down = @logic ? 0 : $d_{0};"
    return "".join(f"node {x} {{ logic = ({a} | {b}) & !{c}; {rates.format(x)} }}\n" for x, a, b, c in rules(count))


def settings(count: int) -> str:
    return "".join(f"$u_{x} = 1; $d_{x} = 1/24; [{x}].istate = 1 [0], 0 [1];\n" for x, *_ in rules(count))


def ginml(count: int) -> str:
    parts = []
    for x, a, b, c in rules(count):
        parameter = f'<parameter idActiveInteractions="{a}:{x} {b}:{x}" val="2"/>'
        formula = f'<value val="1"><exp str="({a} | {b}) &amp; !{c}"/></value>'
        parts.append(f'<node id="{x}" maxvalue="2">{parameter}{formula}</node>\n')
        parts += [f'<edge id="{source}:{x}" from="{source}" to="{x}" minvalue="1"/>\n' for source in (a, b, c)]
    return f'<gxl><graph class="regulatory">{"".join(parts)}</graph></gxl>'


def zginml(count: int) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("GINsim-data/regulatoryGraph.ginml", ginml(count))
    return content.getvalue()


WRITERS: dict[str, Callable[[int], str | bytes]] = {
    "txt": equations,
    "tsv": table,
    "bnd": maboss,
    "ginml": ginml,
    "zginml": zginml,
}


def seconds(binary: str, model: Path) -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    def run() -> float:
        before = spent()
        subprocess.run([binary, "--quiet", "info", model], check=True, stdout=subprocess.DEVNULL)
        return spent() - before

    return min(run() for _ in range(3))


def main(binary: str = "target/release/trapline", components: str = "10000") -> None:
    counts = [int(components), 10 * int(components)]
    print("file", *(f"{count:,} components" for count in counts), "ratio", sep="\t")
    for extension, write in WRITERS.items():
        times = []
        for count in counts:
            with tempfile.TemporaryDirectory() as folder:
                model, content = Path(folder, f"model.{extension}"), write(count)
                model.write_bytes(content.encode() if isinstance(content, str) else content)
                if extension == "bnd":
                    model.with_suffix(".cfg").write_text(settings(count))
                times.append(seconds(binary, model))
        print(extension, *(f"{time:.3f} s" for time in times), f"{times[1] / times[0]:.1f}", sep="\t", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
