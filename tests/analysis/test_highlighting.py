from nox.syntax.highlighting import Role, highlight


def test_var_and_map_are_types_only_where_a_type_stands():
    pieces = list(highlight("var m = a?.type.map(var); map<int, T> map = var;"))

    assert [text for role, text in pieces if role is Role.TYPE] == ["var", "map", "int", "T"]
    assert [text for role, text in pieces if role is Role.KEYWORD] == []
