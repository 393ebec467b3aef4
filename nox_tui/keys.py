"""Every key, declared once for its binding, the footer and the help."""

from typing import NamedTuple

from textual.binding import Binding, BindingType


class Key(NamedTuple):
    shown: str
    keys: str  # As Textual names them.
    action: str
    label: str  # For the footer, if it is there.
    summary: str  # For the help. A key without one shares the row of the one before.


def _key(keys: str, action: str, label: str, summary: str = "", shown: str = "") -> Key:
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
        _key("O", "on_value('origin')", "where set", "Where was this value set?"),
    ],
    "The whole run": [
        _key("left_square_bracket", "mark(-1)", "", "Previous or next mark", "["),
        _key("right_square_bracket", "mark(1)", "", shown="]"),
        _key("less_than_sign", "slide(-1)", "", "Along the timeline", "<"),
        _key("greater_than_sign", "slide(1)", "", shown=">"),
        _key("r", "restart(False)", "restart", "Reload and restart, anew"),
        _key("R", "restart(True)", "rerun", "The same, reusing answers"),
        _key("question_mark", "help", "help", "This help", "?"),
        _key("q", "app.quit", "quit", "Quit"),
    ],
    "Stop and log": [
        _key("b", "toggle_breakpoint", "break", "Breakpoint on or off"),
        _key("B", "ask('condition')", "", "Conditional breakpoint"),
        _key("H", "ask('hits')", "", "Stop at a hit count"),
        _key("L", "ask('message')", "log", "Logpoint"),
        _key("W", "on_value('watchpoint')", "watchpoint", "Watchpoint on or off"),
        _key("a", "list_breakpoints", "", "List all the breakpoints"),
    ],
    "Inspect": [
        _key("e", "ask('evaluate')", "eval", "Evaluate, or set a value"),
        _key("exclamation_mark", "ask('prompt')", "prompt", "A prompt that stays open", "!"),
        _key("w", "ask('watch')", "watch", "Watch an expression"),
        _key("x,delete", "remove_watch", "", "Remove the selected watch"),
        _key("u", "frame(1)", "", "To the caller, or the callee"),
        _key("d", "frame(-1)", ""),
    ],
    "Look around": [
        _key("tab", "next_pane(1)", "pane", "Next pane (or 1 to 7)", "Tab"),
        _key("enter,space", "activate", "open", "Expand or select", "Enter"),
        _key("z", "zoom", "zoom", "Zoom the pane"),
        _key("slash", "ask('search')", "search", "Search the pane", "/"),
        _key("comma", "find(-1)", "", "Previous or next match", ","),
        _key("full_stop", "find(1)", "", shown="."),
        _key("colon", "ask('line')", "", "Go to a line", ":"),
        _key("f", "next_file", "", "Next file"),
        _key("v", "switch_view", "", "Bytecode; all the gauges"),
        _key("8", "all_gauges", ""),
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
    "escape": "back_out",
    **{str(number): f"pane({number - 1})" for number in range(1, 8)},
}


def bindings(actions: dict[str, str]) -> list[BindingType]:
    """With priority, keys that arrive together are obeyed in the order in which they were typed."""
    return [Binding(keys, action, priority=True) for keys, action in actions.items()]


KEYS = [key for group in GROUPS.values() for key in group]
BINDINGS = bindings({key.keys: key.action for key in KEYS} | _MOVEMENTS)
