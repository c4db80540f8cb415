"""How each kind of question is answered. No plan depends on a clock."""
