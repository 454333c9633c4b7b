"""Each language's table of what is understood. Whatever is not in it is never evaluated, and goes to `effects`."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Constructs:
    """The patterns are matched against a function's name and the number of its arguments, as in numpy.sum/1.

    kinds       the kinds of node that are followed; `functions` lists the calls that are
    operators   the operators that are followed
    readers     the calls and commands that change nothing, and whose result is a new value
    viewers     the calls that change nothing, though their result may be an argument or a part of one
    reflective  the words with which code can set any variable without naming it
    saving      the line that saves the filters lo and hi in a form that we read
    """

    kinds: str
    operators: str
    readers: str
    reflective: str
    saving: str
    viewers: str = ""
    by_reference: bool = False
    """Whether two variables may be one array, so that a function may change its arguments."""


_KINDS = "number string name unary binary call block assign branch return function"
_OPERATORS = "+ - * / == != < > <= >= && || ! in"
_UFUNCS = "|".join(f"{name}/{f.nin}" for name, f in vars(np).items() if isinstance(f, np.ufunc))

_MATLAB = Constructs(
    kinds=f"{_KINDS} all range brackets cell field lambda command",
    operators=rf"{_OPERATORS} ^ ** \ .+ .- .* ./ .\ .^ .** ' .' ~ ~= & |",
    readers=r"(disp|display|f?printf|warning|assert|format|plot|stem|figure|subplot|title|[xy]label|legend|axis|grid"
    r"|hold|clc|clf|close|more|pkg|tic|toc|freqz|save|narginchk|import|break|continue|drawnow|pause)/.*",
    reflective="evalc?|evalin|assignin|load|run|source|clear(vars)?|keyboard|uiimport|uiopen|str2func",
    saving="save -v7 bank.mat lo hi",
)
TABLES = {
    "matlab": _MATLAB,
    "plain": Constructs(
        kinds=f"{_MATLAB.kinds} tuple index",
        operators=f"{_MATLAB.operators} \u221a",
        readers=_MATLAB.readers,
        reflective=_MATLAB.reflective,
        saving="one row of numbers for each",
    ),
    "r": Constructs(
        kinds=f"{_KINDS} all range index cell field lambda",
        operators=f"{_OPERATORS} ^ ** %% %/% & |",
        readers="(print|cat|message|warning|plot|lines|points|legend|paste0?|sprintf|library|require|save|c|list)/.*",
        reflective=r"eval.*|assign|delayedAssign|makeActiveBinding|load|(sys\.)?source|attach|rm|remove|list2env"
        r"|(as\.)?environment|(global|top|pos\.to\.)env|\.GlobalEnv|(parent|sys)\.(frames?|env)|on\.exit",
        saving='writeLines(sapply(list(lo, hi), paste, collapse = " "), "bank.txt")',
    ),
    "julia": Constructs(
        kinds=f"{_KINDS} all range brackets tuple index field command",
        operators=rf"{_OPERATORS} ^ \ // % .+ .- .* ./ .\ .^ ' => " + "\u221a",
        readers=r"(print(ln)?|display|plot|using|import|export|conv|filt|r?fft|sum|copy|similar|length|reverse|\w+\.)/.*",
        # By Julia's own convention, only a function whose name ends in ! changes its arguments.
        viewers=r"[^!]*",
        reflective="eval|include(_string)?|load|setglobal!|setproperty!|Main",
        saving=r'write("bank.txt", join(join.([lo, hi], " "), "\n"))',
        by_reference=True,
    ),
    "python": Constructs(
        kinds=f"{_KINDS} list tuple dictionary comprehension index slice field lambda import command stop",
        operators=f"{_OPERATORS} ** // % =>",
        readers=rf"numpy\.({_UFUNCS}|clip/3)|(math|sympy|fractions|matplotlib|pywt|scipy\.signal)\..*"
        r"|numpy\.(fft|linalg|testing)\.\w+/[0-4]"
        r"|(print|len|str|repr|format|round|abs|sum|float|int|bool|isinstance|type|all|any|range)/.*"
        r"|numpy\.(array|copy|convolve|correlate|pad|roll|interp|where|allclose|isclose|array_equal|save\w*|append"
        r"|insert|delete|diff|linspace|arange|tile|repeat|poly\w*|roots|kron|inner|vdot|sort|\w*nonzero|\w*stack"
        r"|(zeros|ones|full|empty)(_like)?|size|shape|ndim|float64|angle|unwrap|array2string)/.*"
        r"|numpy\.((cum)?(sum|prod)|mean|std|var|(arg|a)?(max|min)|round|around|dot|outer|concatenate|all|any)/[12]"
        r"|\.(sum|mean|std|max|min|round|dot|astype|tolist|flatten|index|count|lower|upper)/[01]"
        r"|\.(join|format|write|plot|stem|info|debug)/.*",
        viewers=r"(list|tuple|dict|zip|enumerate|reversed|sorted|min|max)/.*|\.(items|keys|values|get|copy)/.*"
        r"|(numpy)?\.(as\w*array|atleast_.d|squeeze|expand_dims|reshape|ravel|transpose|(swap|move)ax.s|flip\w*|rot90"
        r"|real|imag|diag|trim_zeros|\w*split|broadcast_to)/.*",
        reflective=r"eval|exec|globals|locals|vars|setattr|delattr|sys\.modules|builtins.*"
        r"|.*(__(dict|globals|import|main|builtins)__|\.f_(glob|loc)als)",
        saving='numpy.savez("bank.npz", lo=lo, hi=hi)',
        by_reference=True,
    ),
    "c": Constructs(
        kinds="number string name unary binary call block function brackets index declare structure changes",
        operators="+ - * / double",
        readers="",
        reflective="",
        saving='for (int i = 0; i < sizeof lo / sizeof *lo; i++) printf("%.17g ", (double) lo[i]); puts("");'
        " and the same for hi",
    ),
}
