"""Every key, declared once for its binding, the footer and the help."""

from typing import NamedTuple

from textual.binding import Binding, BindingType


class Key(NamedTuple):
    shown: str
    keys: str  # As Textual names them.
    action: str
    label: str  # For the footer, if it is there.
    summary: str


def _key(keys: str, action: str, label: str, summary: str, shown: str = "") -> Key:
    return Key(shown or keys.partition(",")[0], keys, action, label, summary)


GROUPS = {
    "Forwards": [
        _key("s", "move('step_into')", "into", "Step into"),
        _key("n", "move('step_over')", "over", "Step over"),
        _key("o", "move('step_out')", "out", "Step out"),
        _key("i", "move('step_instruction')", "instr", "One instruction"),
        _key("c", "move('resume')", "continue", "Continue"),
        _key("t", "run_to_cursor", "to cursor", "Run to the cursor"),
        _key("ctrl+c", "pause", "pause", "Pause", "^C"),
    ],
    "Backwards": [
        _key("N,p", "move('step_back')", "back", "Step back (or p)"),
        _key("S", "step_back_into", "", "Step back, into calls"),
        _key("I", "move('step_back_instruction')", "", "One instruction back"),
        _key("C", "move('resume_backwards')", "rewind", "Continue backwards"),
        _key("r", "restart", "restart", "Restart, asking anew"),
    ],
    "Inspect": [
        _key("b", "toggle_breakpoint", "break", "Breakpoint on or off"),
        _key("B", "ask('condition')", "", "Conditional breakpoint"),
        _key("e", "ask('evaluate')", "eval", "Evaluate an expression"),
        _key("w", "ask('watch')", "watch", "Watch an expression"),
        _key("x,delete", "remove_watch", "", "Remove the selected watch"),
        _key("u", "frame(1)", "", "Up to the caller"),
        _key("d", "frame(-1)", "", "Down to the callee"),
    ],
    "Look around": [
        _key("tab", "next_pane(1)", "", "Next pane (or 1 to 7)", "Tab"),
        _key("enter,space", "activate", "", "Expand or select", "Enter"),
        _key("f", "next_file", "", "Next file"),
        _key("v", "switch_view", "bytecode/output", "Bytecode or output"),
        _key("question_mark", "help", "help", "This help", "?"),
        _key("q", "app.quit", "quit", "Quit"),
    ],
}
_MOVEMENTS = {
    "up,k": "cursor(-1)",
    "down,j": "cursor(1)",
    "pageup": "page(-1)",
    "pagedown": "page(1)",
    "home,g": "page(-1e9)",
    "end,G": "page(1e9)",
    "left,h": "sideways(-1)",
    "right,l": "sideways(1)",
    "shift+tab": "next_pane(-1)",
    "escape": "close_entry",
    **{str(number): f"pane({number - 1})" for number in range(1, 8)},
}

KEYS = [key for group in GROUPS.values() for key in group]
# With priority, keys that arrive together are obeyed in the order in which they were typed.
BINDINGS: list[BindingType] = [
    Binding(keys, action, priority=True)
    for keys, action in ({key.keys: key.action for key in KEYS} | _MOVEMENTS).items()
]
