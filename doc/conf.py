"""Settings for the manual."""

import sage_dalg

project = "sage_dalg"
release = sage_dalg.__version__
extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax"]
exclude_patterns = ["_build"]

# As in Sage's own docstrings, single backquotes hold mathematics.
default_role = "math"
highlight_language = "text"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
add_module_names = False
toc_object_entries = False

html_title = f"sage_dalg {release}"
html_static_path = ["_static"]
html_show_copyright = False
html_theme_options = {
    "description": "D-algebraic sequences in SageMath",
    "page_width": "1200px",
    "body_max_width": "none",
    "code_font_size": "0.8em",
}
