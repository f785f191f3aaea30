"""The step kernels against the divider, by Google Benchmark."""

import sys
from collections.abc import Iterator

from .measuring import Bench, Command, Row, at_least, has_avx2


def kernels(bench: Bench) -> Iterator[Row]:
    program = bench.program.with_name("kernel_benchmarks")
    if not program.is_file():
        sys.exit(f"error: {program} does not exist; scripts/test.sh builds it")
    words = [str(program), "--benchmark_filter=^divider|^recruitment/rk4",
             "--benchmark_format=json",
             "--benchmark_min_time=0.1", f"--benchmark_repetitions={max(bench.runs, 2)}",
             "--benchmark_enable_random_interleaving=true"]
    for label, instructions in [("", "")] + [(" with AVX2", "avx2")] * has_avx2():
        report = bench.run_once(Command(words, {"DYNCHECK_ISA": instructions})).report
        medians = {entry["run_name"]: entry for entry in report["benchmarks"]
                   if entry.get("aggregate_name") == "median"}
        step = medians["recruitment/rk4/step"]
        limit = step["divisions"] * medians["divider"]["seconds"]
        yield at_least(f"RK4 kernel{label}: % of the divider's limit",
                       100 * limit / step["seconds"], 80,
                       f" ({1e9 * step['seconds']:.2f} ns a step, limit {1e9 * limit:.2f})")
        tangent = medians["recruitment/rk4/with_tangent"]["seconds"]
        yield Row(f"RK4 kernel{label} and a tangent", f"{1e9 * tangent:.2f} ns a step")
