"""Showing a page in a notebook."""

import html


def framed(page: str, height: int = 600) -> str:
    """A whole HTML page as one element. The frame keeps its styles and scripts apart from the notebook's."""
    style = f"width: 100%; height: {height}px; border: none; resize: vertical; background: white"
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}"></iframe>'
