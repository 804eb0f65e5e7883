"""
The picture in section 4.1 of the paper, drawn in catalan_surfaces.png.

The linear recurrence of the Catalan numbers is a surface through the points (n, C(n), C(n+1)), in
red. Their rational recursion is one through (C(n), C(n+1), C(n+2)), in blue. The two meet in a curve.
"""

from contextlib import suppress

with suppress(ImportError):
    import sage.all  # noqa: F401  (a whole Sage is loaded first; passagemath needs nothing)

from sage_dalg import DAlgebraicSequence, DifferencePolynomialRing, holonomic_to_rational

# isort: split
from sage.plot.plot3d.implicit_plot3d import implicit_plot3d
from sage.plot.plot3d.shapes2 import line3d, point3d
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF

linear = DifferencePolynomialRing(QQ)("(n+2)*s(n+1) = (4*n+2)*s(n)")
catalan = DAlgebraicSequence(linear, [1])
x, y, z = QQ["x, y, z"].gens()
red, blue = linear.polynomial()(y, z, x), holonomic_to_rational(linear).polynomial()(x, y, z)
curve = max((factor for factor, _ in red.resultant(blue, z).factor()), key=lambda factor: factor.degree())
print(f"red:  {red} = 0\nblue: {blue} = 0\nThey meet above {curve} = 0")

BOX = (0, 6), (0, 6), (0, 18)


def on_curve(a):
    """Return the point of the curve with x = a. The curve is linear in y, and the red surface in z."""
    b = -curve(a, 0, 0) / curve.derivative(y)(a, 0, 0)
    return a, b, -red(a, b, 0) / red.derivative(z)(a, b, 0)


def patch(surface, color):
    value = surface.change_ring(RDF)
    return implicit_plot3d(
        lambda a, b, c: value(RDF(a), RDF(b), RDF(c)), *BOX, color=color, opacity=0.5, plot_points=25
    )


picture = patch(red, "red") + patch(blue, "blue")
picture += line3d([on_curve(QQ(k) / 20) for k in range(10, 51)], color="magenta", thickness=4)
picture += point3d([(n, *catalan[n : n + 2]) for n in range(4)], color="darkred", size=8)
picture += point3d([catalan[n : n + 3] for n in range(3)], color="darkblue", size=8)
picture.save("catalan_surfaces.png", viewer="tachyon", aspect_ratio=(3, 3, 1), camera_position=(3, -2, 1.6), zoom=0.95)
