"""Identities of the Somos sequences, first found from terms and then proved for every index."""

from contextlib import suppress

with suppress(ImportError):
    import sage.all  # noqa: F401  (a whole Sage is loaded first; passagemath needs nothing)

from sage_dalg import DAlgebraicSequence

somos4 = DAlgebraicSequence("a(n)*a(n-4) = a(n-1)*a(n-3) + a(n-2)^2", [1] * 4)
somos5 = DAlgebraicSequence("a(n)*a(n-5) = a(n-1)*a(n-4) + a(n-2)*a(n-3)", [1] * 5)
S = somos4.parent()

print("Bilinear recurrences of Somos-4, where a5_a0 is a(n+5)*a(n):")
for order in (5, 6, 7):
    products = [somos4.shift(order - k) * somos4.shift(k) for k in range(order // 2 + 1)]
    names = [f"a{order - k}_a{k}" for k in range(len(products))]
    print("   ", S.relations([products[0], *products[-2:]], degree=1, names=[names[0], *names[-2:]]).gens()[0])

print("Its invariant:")
a, b, c, d = (somos4.shift(k) for k in range(4))
invariant = a * d / (b * c) + b**2 / (a * c) + c**2 / (b * d) + b * c / (a * d)
print(f"    it begins {invariant[0:5]}. Is it constant?\n    {invariant.prove(invariant[0])}")

print("The even terms of Somos-5 are of the type of Somos-4:")
even = somos5.subsequence(2)
guess = S.guess(even[0:20])
print(f"    guessed: {guess.equation('b').recursion()}\n    proved: {even == guess}")

print("Do the odd terms have the same recurrence?")
print("   ", somos5.subsequence(2, 1).satisfies(guess.equation()))

print("Do the even terms satisfy that of Somos-4 itself?")
print("   ", even.prove(somos4.equation()))
