"""Each construct of each language, put between a filter's definition and its use.

The filter is then what the language itself computes, or it is refused. A construct has a hole, `@`, which is filled in
turn with code that sets the filter, changes it in place, returns, or does nothing.
"""

import ast
import runpy
import shutil
import subprocess
import warnings

import numpy as np
import pytest

from designer.errors import InputError
from designer.formats.read import read_filter


def programs(contexts, statements, expressions, statement_fills, expression_fills, whole):
    """`statements` and `expressions` have holes for their own kind of fill. `whole` has none."""
    lines = [text.replace("@", fill) for text in statements for fill in statement_fills]
    lines += [text.replace("@", fill) for text in expressions for fill in expression_fills]
    for line in dict.fromkeys(lines + whole):
        for context in contexts:
            margin = context.partition("@")[0].rpartition("\n")[2]
            yield context.replace("@", line.replace("\n", "\n" + margin)).replace("§", "@")


def snippets(text):
    return [line.strip().replace("¶", "\n") for line in text.strip().splitlines()]


PYTHON = programs(
    [
        "import numpy as np\nh = np.array([1., 2, 3])\n@\nresult = h * 2\n",
        "import numpy as np\ndef f():\n    h = np.array([1., 2, 3])\n    @\n    return h * 2\nresult = f()\n",
    ],
    snippets("""
        @
        if True:¶  @
        if len(h) > 5:¶  pass¶else:¶  @
        if np.random.rand() < 2:¶  @
        for k in range(2):¶  @¶  continue
        for k in []:¶  pass¶else:¶  @
        while True:¶  @¶  break
        with np.errstate():¶  @
        try:¶  @¶except ValueError:¶  pass
        try:¶  raise ValueError¶except ValueError:¶  @
        try:¶  pass¶finally:¶  @
        try:¶  raise ValueError¶except* ValueError:¶  @
        match 1:¶  case 1:¶    @
        def g():¶  @
        def g():¶  @¶g()
        def g():¶  global h¶  @¶g()
        def g():¶  nonlocal h¶  @¶g()
        def g(h):¶  @¶g(h)
        def g(h=h):¶  @¶g()
        def g():¶  @¶def g2():¶  g()¶for k in [1]:¶  g2()
        def g():¶  @¶calls = [g]¶h = h + 1¶calls[0]()
        def g():¶  @¶  yield¶list(g())
        def now(g):¶  g()¶§now¶def g():¶  @
        async def g():¶  @¶import asyncio¶asyncio.run(g())
        class A:¶  @
        class A:¶  def g(self):¶    @¶a = A()¶h = h + 1¶a.g()
    """),
    snippets("""
        x = @
        x: object = @
        assert [@]
        x = True and (@)
        x = [@] + [1]
        x = not [@]
        x = (lambda: @)()
        g = lambda: @¶g()
        x = (@) if len(h) else 0
        x = {1: (@)}
        x = {id(@)}
        x = [(@) for k in range(2)]
        x = {id(@) for k in range(2)}
        x = {k: (@) for k in range(2)}
        x = list((@) for k in range(2))
        x = [@] is None
        x = str(@)
        x = f"{(@)}"
        x = [@][0:1]
        x = (@).__class__
        x = (*[@], 1)
        x = [@][0]¶x[0] = 8
        x = {"a": (@)}¶x["a"] *= 2
        def g(a: (@)):¶  pass
        h = (@)
    """),
    ["h = h * 3", "h[0] = 7", "h *= 5", "return h * 7", "x = 1"],
    ["h.fill(7)", "(h := h * 3)", "np.clip(h, 2, 2, h)", "h[::-1]", "h.sum()"],
    snippets("""
        del h¶h = np.array([4., 5])
        h = list(h)¶del h[0]¶h = np.array(h)
        from numpy import pi as h¶h = np.array([h, 1])
        import math as np¶h = h * np.sqrt(4)
        for h in [h * 3]:¶  pass
        for x in [h]:¶  pass¶x[0] = 9
        match h * 3:¶  case h:¶    pass
        match [4., 5]:¶  case [*h]:¶    pass
        match {}:¶  case {**x}:¶    h = h + 1
        import contextlib¶with contextlib.nullcontext(h * 3) as h:¶  pass
        x, *h = h
        x = h¶h[0] = 4¶x[1] = 5
        x = h¶h[0] = 4¶h[2] = 6¶x[1] = 5
        x = []¶for k in [1]:¶  x.append(h)¶x[0][0] = 9
        x = np.asanyarray(h)¶x += 1
        x = h.view()¶x[0] = 5
        x = h.fill¶x(4)
        np.add(h, 1, out=h)
        np.add(*[h, 1, h])
        np.cumsum(h, 0, None, h)
        np.random.default_rng(1).shuffle(h)
        np.nan_to_num(h, False)¶np.copyto(h, 4)
        h.flat = 4
        h.shape = (3,)
        h = h // 2 + h % 2 + (h § h)
        exec("h[0] = 5")
        globals()["h"] = h * 3
        import sys¶sys.modules[__name__].h = h * 3
        def g():¶  yield from [4., 5]¶h = np.array(list(g()))
        async def g(x):¶  async with x:¶    async for k in x:¶      await k
        def thrice(g):¶  return lambda: 3 * g()¶§thrice¶def g():¶  return np.array([1., 1])¶h = g()
        s = 2¶def g():¶  return s¶def g2():¶  s = 3¶  return g()¶h = h * g2()
        s = 2¶def g():¶  return s¶h = h * [g() for s in [5]][0]
        def g(s):¶  return lambda: s¶s = 5¶h = h * g(3)()
        def g(x):¶  x[0] = 9¶  return 1¶h = np.array([h[0], g(h), h[0]])
        def g(x):¶  x /= 2¶  return x¶h = g(h)
        def g(x):¶  y = x[::-1].copy()¶  y[1::2] *= -1¶  return y¶h = h + 2 * g(h)
        if np.random.rand() < 2:¶  def g():¶    return 3¶else:¶  def g():¶    return 4¶h = h * g()
        def g():¶  return 4¶for k in [1]:¶  def g():¶    return 3¶h = h * g()
    """),
)

MATLAB = programs(
    ["h = [1 2 3];\n@\nresult = h * 2;\n", "1;\nfunction h = f()\nh = [1 2 3];\n@\nh = h * 2;\nend\nresult = f();\n"],
    snippets("""
        @
        if true¶@¶end
        if false¶x = 0;¶elseif numel(h) == 3¶@¶endif
        if rand < 2, @ end
        if isempty(h), x = 0; else, @ end
        switch numel(h)¶case {3, 4}¶@¶otherwise¶x = 0;¶end
        for k = 1:2¶@¶end
        parfor k = 1:1¶@¶end
        while true¶@¶break¶endwhile
        do¶@¶until true
        try¶@¶catch¶end
        try¶error('x');¶catch err¶@¶end_try_catch
        unwind_protect¶x = 0;¶unwind_protect_cleanup¶@¶end_unwind_protect
        % @
        x = 1; # @
        %{¶@¶%}
        %{¶%{¶%}¶@¶%}
        %{ note¶@
        x = 1; ... @¶x = 2;
        x = '%'; @
        x = "'"; @
        x = h'; @ x = h';
        eval('@')
        feval('eval', '@')
        eval '@'
    """),
    snippets("""
        x = @;
        x = [@];
        x = {@};
        x = true && all(@);
        x = -(@)';
        x = 1:numel(@);
        disp(@);
        if (@), end
        h = @;
    """),
    ["h = h * 3;", "h(1) = 7;", "h(2) = [];", "h += 1;", "h++;", "return;", "x = 1;"],
    [
        "(h = h * 3)",
        "(h(1) = 7)",
        "h++",
        "++h",
        "h(end:-1:1)",
        "h(h > 1)",
        "h.^2'",
        "2.\\h",
        "-h.^2",
        "[h -1]",
        "[h - 1]",
    ],
    snippets("""
        [h, x] = deal(h * 3, 1);
        [~, h] = max([1 5; 7 2]);
        x = h = h * 3;
        x.a = h; x.a(1) = 5; h = x.a;
        x.('a') = h * 3; h = x.a;
        x(2).a = h * 3; h = x(2).a;
        x = {h, 2 * h}; h = x{end};
        x = {h, 2 * h}; h = [x{:}];
        s = 2; g = §(x) s * x; s = 3; h = g(h);
        g = §fliplr; h = g(h);
        g = §() evalin('caller', 'h = h * 3;'); g();
        clear h; h = [4 5];
        h(5) = 1;
        h = int8(h) / 2;
        h = h * (1:3 == 2)' + h;
        h = h * 2^-1^2;
        h = h + !0 + ~1;
        h .^= 2;
        h = h * 0x10;
        h = h + 'a';
        pi = 3; h = h * pi;
        global s; s = 3; h = h * s;
    """),
)

R = programs(
    ["h <- c(1, 2, 3)\n@\nresult <- h * 2\n", "f <- function() {\nh <- c(1, 2, 3)\n@\nh * 2\n}\nresult <- f()\n"],
    snippets("""
        @
        { @ }
        (@)
        if (TRUE) @
        if (length(h) > 5) { x <- 0 } else { @ }
        if (runif(1) < 2) { @ }
        for (k in 1:2) @
        while (TRUE) { @; break }
        repeat { @; break }
        switch("a", a = { @ }, b = 0)
        x <- switch("b", a = 0, { @ })
        x <- if (TRUE) { @ } else 0
        x <- (@)
        x <- c(1, { @; 2 })
        x <- TRUE && { @; TRUE }
        print({ @ })
        invisible(@)
        try({ @ })
        tryCatch({ @ }, error = function(e) 0)
        local({ @ })
        g <- function() { @ }
        g <- function() { @ }; g()
        g <- \\() { @ }; g()
        g <- function() { @ }; calls <- list(g); h <- h + 1; calls[[1]]()
        sapply(1:2, function(k) { @ })
        eval(quote({ @ }))
        x <- y ~ { @ }
        # @
        x <- "#"; @
    """),
    ["h <- @"],
    ["h <- h * 3", "h[1] <- 7", "h <<- h * 5", "h * 3 -> h", "h * 5 ->> h", "return(h * 7)", "x <- 1"],
    snippets("""
        -h^2 + 20
        h[-1]
        h[c(TRUE, FALSE, TRUE)]
        h[0:2]
        h * 2:4
        h + -1:1
        h * 5 %% 3
        -h %% 2
        h %/% 2
        h |> rev()
        h + !0 + 1
        h * 2^3^0
        h * 1e1L
        c(a = 1, b = 2)
        rep(h, each = 2)
        rep(h, 2)
        list(a = h, ab = 2 * h)$ab
        list(h, 2 * h)[[2]]
        h¶+ 1
    """),
    snippets("""
        h = h * 3
        x <- h <- h * 3
        "h" <- h * 3
        `h` <- h * 3
        assign("h", h * 3)
        do.call("assign", list("h", h * 3))
        length(h) <- 2
        names(h) <- c("a", "b", "c")
        h[[2]] <- 9
        h[4] <- 9
        x <- h; x[1] <- 9
        T <- 3; h <- h * T
        g <- function() { return(h) / 2 }; h <- g()
        g <- function() { x <- h * 3 }; h <- g()
        g <- function(x, s = 2 * x) s; h <- g(h)
        s <- 2; g <- function() s; g2 <- function() { s <- 3; g() }; h <- h * g2()
        e <- environment(); e$h <- h * 3
    """),
)

JULIA = programs(
    ["h = [1.0, 2, 3]\n@\nresult = h * 2\n", "function f()\nh = [1.0, 2, 3]\n@\nh * 2\nend\nresult = f()\n"],
    snippets("""
        @
        begin¶@¶end
        if true¶@¶end
        if length(h) > 5¶x = 0¶elseif rand() < 2¶@¶end
        for k in 1:2¶@¶end
        while true¶@¶break¶end
        let¶@¶end
        try¶@¶catch¶end
        try¶x = 0¶finally¶@¶end
        x = begin¶@¶end
        x = quote¶@¶end
        x = (@)
        x = (0; @)
        true && (@)
        x = true ? (@) : 0
        x = [(@) for k in 1:2]
        x = "$(@)"
        foreach(1:2) do k¶@¶end
        foreach(k -> (@), 1:2)
        function g()¶@¶end
        function g()¶@¶end¶g()
        function g(h)¶@¶end¶g(h)
        g() = (@)¶g()
        §inbounds @
        §elapsed @
        §eval @
        #= #= =# @ =#
    """),
    ["h = @"],
    ["h = h * 3", "h[1] = 7", "h .*= 5", "reverse!(h)", "global h = [4.0, 5]", "return h * 7", "x = 1"],
    snippets("""
        -h .^ 2 .+ 20
        h * (-7 % 4 + 5)
        h * (2 * 5 % 3)
        h / 2h[2]
        h * 3//4
        h * 2^3^0
        h * √4
        h * (7 ÷ 2)
        h * (1 & 3 == 1)
        h[end:-1:1]
        h[begin:2]
        h[h .> 1]
        [h; 4]
        h |> reverse
        Float32.(h)
        (a = h, b = 2h).b
    """),
    snippets("""
        x = h; x[1] = 9
        x = h; x = x * 2
        x = view(h, 1:2); x .= 5
        x = §view h[1:2]; x[1] = 5
        x = h'; x[1] = 5
        x = copy(h); x[1] = 5
        foreach(reverse!, [h])
        x, h = h, 3h
        g(x) = 2x¶h = g(h)
        g(x::Vector) = 2x¶g(x::Int) = 3x¶h = g(h)
        struct A¶a::Int¶end
        macro m(x)¶x¶end
        module M¶h = [4.0, 5]¶end
    """),
)

C = programs(
    ["double result[3] = {1, 2, 3};\nvoid f(void) {\n@\n}\n"],
    snippets("""
        @;
        { @; }
        if (1) @;
        if (0) ; else @;
        for (int k = 0; k < 2; k++) @;
        for (@; 0;) ;
        while (1) { @; break; }
        do @; while (0);
        switch (1) { case 1: @; break; default: ; }
        goto a; a: @;
        double x = (@);
        double x[2] = {1, (@)};
        (void) (1 ? (@) : 0);
        (void) (1 && (@));
        (void) sizeof (@);
        return (void) (@);
        { double result[1] = {0}; } @;
        /* @; */
        #define DO @¶DO;
        #define DO() @¶DO();
        #ifndef NEVER¶@;¶#endif
    """),
    [],
    [
        "result[0] = 7",
        "result[1] *= 2",
        "result[2]++",
        "--result[0]",
        "*result = 7",
        "(result[0]) = 7",
        "result[0] + 1",
    ],
    [],
    snippets("""
        double *p = result; p[0] = 7;
        double *p = &result[1]; *p = 7;
        0[result] = 7;
        __builtin_memset(result, 0, 8);
        #define NEGATE(x) x = -x¶NEGATE(result[0]);
    """),
)
C_INITIALISERS = snippets("""
    {1 / 2., 7 / 2 * 2., 1}
    {7 % 4, 1 << 2, 3 & 1}
    {1 ? 2 : 3, !0, 2 > 1}
    {(int) 2.5, (float) 1 / 4, (double) (1 + 2)}
    {010, 0x10, 'a'}
    {1u - 2, 1L, 1e1f}
    {- -1, +2, sizeof(int)}
    {[1] = 2, 3}
    {1, 2}
    {1, 2¶#ifdef NEVER¶+ 1¶#endif¶}
    {1,¶#ifdef NEVER¶-¶#endif¶2}
    {1,¶#if 0¶2¶#elif 1¶3¶#else¶4¶#endif¶}
    {1, // \\¶2,¶3}
""")


def judged(texts, results, suffix, folder, least_read):
    """Compares each reading with the language's result, which is None where the language fails."""
    wrong, read, ran = [], 0, 0
    for number, (text, expected) in enumerate(zip(texts, results, strict=True)):
        if expected is None:
            continue
        ran += 1
        (path := folder / f"case{number}{suffix}").write_text(text, "utf-8")
        try:
            found = read_filter(path, pick="result").to_numpy()
        except InputError:
            continue
        read += 1
        expected = np.trim_zeros(np.array(expected, float).ravel())
        if found.shape != expected.shape or not np.allclose(found, expected, rtol=1e-12):
            wrong.append(f"{text}is {expected}, and is read as {found}\n")
    print(f"{suffix}: {len(texts)} programs, {ran} run, {read} read, {len(wrong)} wrong")
    assert not wrong, "\n".join(wrong)
    assert ran > 0.7 * len(texts) and read >= least_read


def run_python(text, path):
    path.write_text(text)
    try:
        with warnings.catch_warnings(action="ignore"):
            return np.array(runpy.run_path(str(path))["result"], float)
    except Exception:
        return None


@pytest.mark.exhaustive
def test_python(tmp_path):
    texts = list(PYTHON)
    results = [run_python(text, tmp_path / "run.py") for text in texts]
    ran = [text for text, result in zip(texts, results, strict=True) if result is not None]
    kinds = {type(node) for text in ran for node in ast.walk(ast.parse(text))}
    every = {*ast.stmt.__subclasses__(), *ast.expr.__subclasses__()}
    # Python 3.11 cannot parse the kinds that came later.
    assert {kind.__name__ for kind in every - kinds} <= {"TypeAlias", "TemplateStr", "Interpolation"}
    judged(texts, results, ".py", tmp_path, 150)


JUDGES = {
    ".m": (
        ["octave", "--no-gui", "--norc"],
        """1;
        function judge__(file__)
          evalc("source(file__)");
          printf("\\n=%s\\n", sprintf("%.17g ", result));
        end
        for k = 0:COUNT - 1
          try, judge__(sprintf("run%d.m", k)); catch, printf("\\n=\\n"); end
          clear -global s
        end""",
    ),
    ".R": (
        ["Rscript"],
        """for (k in 0:(COUNT - 1)) local({
          rm(list = setdiff(ls(globalenv()), "k"), envir = globalenv())
          text <- try({ source(sprintf("run%d.R", k)); sprintf("%.17g", as.numeric(result)) }, silent = TRUE)
          cat("\\n=", if (inherits(text, "try-error")) "" else text, "\\n")
        })""",
    ),
    ".jl": (
        ["julia", "--compile=min", "-O0"],
        """for k in 0:COUNT - 1
          text = try join(Float64.(include_string(Module(), read("run$k.jl", String))), " ") catch; "" end
          println("\\n=", text)
        end""",
    ),
}


@pytest.mark.exhaustive
@pytest.mark.parametrize(("suffix", "least_read"), [(".m", 100), (".R", 60), (".jl", 50)])
def test_octave_r_and_julia(suffix, least_read, tmp_path):
    command, judge = JUDGES[suffix]
    if not shutil.which(command[0]):
        pytest.skip(f"needs {command[0]}")
    texts = list({".m": MATLAB, ".R": R, ".jl": JULIA}[suffix])
    for number, text in enumerate(texts):
        (tmp_path / f"run{number}{suffix}").write_text(text, "utf-8")
    (tmp_path / f"judge{suffix}").write_text(judge.replace("COUNT", str(len(texts))))
    run = subprocess.run([*command, f"judge{suffix}"], cwd=tmp_path, capture_output=True, text=True)
    results = [line[1:].split() or None for line in run.stdout.splitlines() if line.startswith("=")]
    judged(texts, results, suffix, tmp_path, least_read)


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
def test_c(tmp_path):
    texts = [*C, *(f"const double result[3] = {text};\nvoid f(void) {{}}\n" for text in C_INITIALISERS)]
    source, calls = ["int printf(const char *, ...);"], []
    for n, text in enumerate(texts):
        source += [f"#define result result{n}", f"#define f f{n}", text]
        source += [f"#undef {name}" for name in ("result", "f", "DO")]
        calls.append(f'f{n}(); printf("%.17g %.17g %.17g\\n", result{n}[0], result{n}[1], result{n}[2]);')
    source.append(f"int main(void) {{ {' '.join(calls)} }}")
    subprocess.run(["gcc", "-w", "-xc", "-", "-o", tmp_path / "judge"], input="\n".join(source).encode(), check=True)
    results = [line.split() for line in subprocess.check_output([tmp_path / "judge"], text=True).splitlines()]
    judged(texts, results, ".c", tmp_path, 20)
