"""Input past a stated limit is refused with its place, in 1 GB of address space."""

import resource
import subprocess

import pytest


def model(equations, more=""):
    return f'[model]\nequations = """\n{equations}\n"""\n{more}'


def doubling(first, step, count):
    lines = (f"f{i + 1}(u) = " + step.replace("f", f"f{i}") for i in range(count))
    return model(f"f0(u) = {first}\n" + "\n".join(lines) + f"\nx' = f{count}(x)")


def axes(count, length):
    names = [f"p{i}" for i in range(count)]
    axis = f'{{ from = 1, to = 2, count = {length}, scale = "log" }}'
    lines = "".join(f"{name} = {axis}\n" for name in names)
    return model("x' = " + " + ".join(names), "[sweep.parameters]\n" + lines)


TOO_MUCH = {
    "file": (lambda: "#" * (9 << 20), "8 MiB"),
    "values": (lambda: "a = [" + "1, " * 2_000_000 + "]", "keys and values"),
    "keys": (lambda: "".join(f"k{i} = 1\n" for i in range(50_000)), "2000 keys"),
    "long key": (lambda: "k" * 1_000_000 + " = [" + "1, " * 10_000 + "]", "1000 bytes"),
    "nested lists": (lambda: "a = " + "[" * 1_000_000, "32 deep"),
    "equations": (lambda: model("x' = x" + "+x" * 3_000_000), "256 KiB"),
    "definitions": (lambda: model("".join(f"a{i} = 1\n" for i in range(9000))), "2000 equations"),
    "brackets": (lambda: model("x' = " + "(" * 50_000 + "x" + ")" * 50_000), "200 deep"),
    "roots": (lambda: model("x' = " + "√" * 50_000 + "x"), "200 deep"),
    "long sum": (lambda: model("x' = x" + "+x" * 100_000), "too large"),
    "doubled calls": (lambda: doubling("sin(u)", "f(f(u))", 60), "too large"),
    "doubled quotients": (lambda: doubling("u/(1 + u)", "f(f(u))", 60), "too large"),
    "doubled limits": (lambda: doubling("sin(u)/u", "f(u)/f(2*u + 1)", 60), "too large"),
    "derivatives": (lambda: doubling("exp(u^2)/u", "f''''''''(u)", 60), "too large"),
    "axis": (lambda: axes(1, 10**9), "1000000"),
    "orbits": (lambda: axes(24, 10**6), "orbits"),
}


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))


@pytest.mark.parametrize("text, cause", TOO_MUCH.values(), ids=TOO_MUCH)
def test_too_much_is_refused(dyncheck, text, cause):
    # AddressSanitizer reserves terabytes of addresses.
    sanitized = b"__asan_init" in dyncheck.program.read_bytes()
    done = subprocess.run(
        [dyncheck.program, "sweep", dyncheck.study(text()), "-o", "r.h5"], cwd=dyncheck.folder,
        preexec_fn=None if sanitized else cap_memory, capture_output=True, encoding="utf-8",
        timeout=60)
    assert done.returncode == 2, done.stderr
    assert done.stderr.startswith("error: study.toml:") and cause in done.stderr
    assert not (dyncheck.folder / "r.h5").exists()


def test_a_dense_epidemic_of_63_variables_is_within_the_limits(dyncheck):
    groups = range(21)
    lines = ["N = " + " + ".join(f"S{i} + I{i} + R{i}" for i in groups)]
    for i in groups:
        lines += [f"force{i} = " + " + ".join(f"0.{i + 1}{j + 1}*I{j}/N" for j in groups),
                  f"S{i}' = 1 - force{i}*S{i} - S{i}", f"I{i}' = force{i}*S{i} - I{i}",
                  f"R{i}' = I{i} - R{i}"]
    assert "R20'" in dyncheck("show", dyncheck.study(model("\n".join(lines)))).stdout
