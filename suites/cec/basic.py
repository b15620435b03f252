"""The basic functions from which the CEC problems are assembled, as the organisers' code computes them.

Each takes `z` of shape (width, n), one point to a column, so that sums and blocks run over whole rows. The caller
multiplies `z` by `scale * unit` beforehand, inside the rotation where there is one, and gives it up: it is overwritten.
Formulas are rearranged to need few passes over `z`, and 1 - cos 2t is written 2 sin² t, which does not cancel near 0.
"""

import math
from typing import ClassVar

import torch
from torch import Tensor, nn


def counting(width: int) -> Tensor:
    """1, 2, ..., width."""
    return torch.arange(1, width + 1, dtype=torch.float64)


def constant(value: float) -> Tensor:
    """It has one dimension, since Inductor mistakes a float64 tensor with none for a Python number."""
    return nn.Buffer(torch.tensor([value], dtype=torch.float64))


class Basic(nn.Module):
    title: ClassVar[str]
    scale: ClassVar[float] = 1.0
    """Maps the box [-100, 100] to the function's customary range. CEC2010 does not apply it."""
    unit: ClassVar[float] = 1.0
    """A further factor that saves `forward` a multiplication."""
    worth_compiling: ClassVar[bool] = False
    """One compiled `forward` then serves every width, so it must read nothing but `z` and the module's buffers."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.width = width


class Sphere(Basic):
    title = "sphere"

    def __init__(self, width: int) -> None:
        super().__init__(width)
        self.weights = nn.Buffer(self.weigh(counting(width)))

    def weigh(self, i: Tensor) -> Tensor:
        return torch.ones_like(i)

    def forward(self, z: Tensor) -> Tensor:
        return self.weights @ z.mul_(z)


class Elliptic(Sphere):
    title = "elliptic"

    def weigh(self, i: Tensor) -> Tensor:
        return torch.pow(10.0, 6 * (i - 1) / (self.width - 1))


class BentCigar(Sphere):
    title = "bent cigar"

    def weigh(self, i: Tensor) -> Tensor:
        return torch.where(i == 1, 1.0, 1e6).double()


class Discus(Sphere):
    title = "discus"

    def weigh(self, i: Tensor) -> Tensor:
        return torch.where(i == 1, 1e6, 1.0).double()


class DifferentPowers(Basic):
    title = "sum of different powers"

    def __init__(self, width: int) -> None:
        super().__init__(width)
        self.exponents = nn.Buffer(counting(width)[:, None])

    def forward(self, z: Tensor) -> Tensor:
        return z.abs_().pow_(self.exponents).sum(0)


class Zakharov(Basic):
    title = "Zakharov"

    def __init__(self, width: int) -> None:
        super().__init__(width)
        self.weights = nn.Buffer(counting(width) / 2)

    def forward(self, z: Tensor) -> Tensor:
        squared = (self.weights @ z).square_()
        return z.mul_(z).sum(0).add_(squared).addcmul_(squared, squared)


class Schwefel12(Basic):
    title = "Schwefel 1.2"

    def forward(self, z: Tensor) -> Tensor:
        return z.cumsum_(0).square_().sum(0)


def rosenbrock_links(z: Tensor, following: Tensor) -> Tensor:
    """A hundredth of 100 (u² - v)² + (u - 1)², for u = z + 1 and v = following + 1."""
    valley = following.sub(z, alpha=2).addcmul_(z, z, value=-1)
    return valley.mul_(valley).addcmul_(z, z, value=0.01)


class Rosenbrock(Basic):
    title = "Rosenbrock"
    scale = 2.048 / 100
    worth_compiling = True

    def forward(self, z: Tensor) -> Tensor:
        return rosenbrock_links(z[:-1], z[1:]).sum(0).mul_(100.0)


class GriewankRosenbrock(Basic):
    title = "expanded Griewank plus Rosenbrock"
    scale = 0.05
    worth_compiling = True

    def forward(self, z: Tensor) -> Tensor:
        half = rosenbrock_links(z, z.roll(-1, 0)).mul_(50.0)
        return half.sin().square_().addcmul_(half, half, value=1 / 2000).sum(0).mul_(2.0)


def rastrigin_terms(angle: Tensor) -> Tensor:
    """A twentieth of z² - 10 cos 2πz + 10, for angle = πz."""
    wave = angle.sin()
    return wave.mul_(wave).addcmul_(angle, angle, value=1 / (20 * math.pi**2))


class Rastrigin(Basic):
    title = "Rastrigin"
    scale = 5.12 / 100
    unit = math.pi
    worth_compiling = True

    def forward(self, z: Tensor) -> Tensor:
        return rastrigin_terms(z).sum(0).mul_(20.0)


def ackley_of_sums(squares: Tensor, waves: Tensor, width: int) -> Tensor:
    """Ackley's function, given Σ (πz)² and Σ sin² πz."""
    funnel = squares.sqrt().mul_(-0.2 / (math.pi * width**0.5)).expm1_()
    return waves.mul(-2 / width).expm1_().mul_(-math.e).sub_(funnel, alpha=20)


class Ackley(Basic):
    title = "Ackley"
    unit = math.pi
    worth_compiling = True

    def forward(self, z: Tensor) -> Tensor:
        waves = z.sin().square_().sum(0)
        return ackley_of_sums(z.mul_(z).sum(0), waves, z.shape[0])


class Griewank(Basic):
    title = "Griewank"
    scale = 6.0
    worth_compiling = True

    def __init__(self, width: int) -> None:
        super().__init__(width)
        self.frequencies = nn.Buffer(counting(width).rsqrt()[:, None])

    def forward(self, z: Tensor) -> Tensor:
        product = (z * self.frequencies).cos_().prod(0)
        return torch.rsub(product, 1.0).add_(z.mul_(z).sum(0), alpha=1 / 4000)


class Weierstrass(Basic):
    """Σ_i Σ_k 2 sin²(π 3^k z_i) / 2^k for k = 0..20, most sines coming from sin 3t = 3 sin t - 4 sin³ t."""

    title = "Weierstrass"
    scale = 0.005
    _RESTART = 7
    """The recurrence amplifies rounding, so every seventh sine is computed afresh. It takes minutes to compile."""

    def forward(self, z: Tensor) -> Tensor:
        total, square = torch.zeros_like(z), torch.empty_like(z)
        for first in range(0, 21, self._RESTART):
            sine = z.mul(3.0**first).frac_().mul_(math.pi).sin_()
            for step in range(self._RESTART):  # `sine` is held divided by 3^step.
                torch.mul(sine, sine, out=square)
                total.add_(square, alpha=2 * 9.0**step / 2 ** (first + step))
                if step < self._RESTART - 1:
                    sine.addcmul_(sine, square, value=-4 * 9.0**step / 3)
        return total.sum(0)


class Schwefel(Basic):
    title = "modified Schwefel"
    scale = 10.0
    unit = 1 / 500
    worth_compiling = True

    def __init__(self, width: int) -> None:
        super().__init__(width)
        self.centre = constant(420.9687462275036 / 500)
        self.peak = constant(418.9828872724338)

    def forward(self, z: Tensor) -> Tensor:
        inside = z.add_(self.centre).clamp(-1.0, 1.0)
        excess = z.sub_(inside)
        wave = excess.frac()
        folded = inside.sub_(wave)
        torch.abs(folded, out=wave).mul_(500.0).sqrt_().sin_()
        terms = torch.addcmul(self.peak, folded, wave, value=-500, out=wave)
        return terms.sum(0).add_(excess.mul_(excess).sum(0).div_(z.shape[0]), alpha=25)


class Katsuura(Basic):
    """Eight successive terms of the inner sum form a polyline of 256 pieces, so four look-ups give all 32 exactly."""

    title = "Katsuura"
    scale = 0.05
    unit = 2.0 * 256

    def __init__(self, width: int) -> None:
        super().__init__(width)
        octaves = 2 ** (counting(8)[:, None] - 1)
        knots = octaves * (counting(257) - 1) / 256
        heights = ((knots - knots.round()).abs() / octaves).sum(0)
        self.heights = nn.Buffer(heights)
        self.slopes = nn.Buffer(heights.diff())
        self.zooms = nn.Buffer(256 ** (counting(4)[:, None] - 1))
        self.shares = nn.Buffer(0.5 / self.zooms.flatten())
        self.ranks = nn.Buffer(counting(width)[:, None])

    def forward(self, z: Tensor) -> Tensor:
        position = (self.zooms * z.abs_().flatten()).flatten()
        piece = position.long().bitwise_and_(255)
        height = self.heights.index_select(0, piece).addcmul_(self.slopes.index_select(0, piece), position.frac_())
        inner = (self.shares @ height.view(4, z.numel())).view(z.shape)
        logarithm = inner.mul_(self.ranks).add_(1.0).log_().sum(0)
        return logarithm.mul_(10 / self.width**1.2).expm1_().mul_(10 / self.width**2)


class HappyCat(Basic):
    title = "HappyCat"
    scale = 0.05

    def groove(self, squares: Tensor, total: Tensor) -> Tensor:
        return (squares - self.width).abs_().sqrt_().sqrt_()

    def forward(self, z: Tensor) -> Tensor:
        # Not rearranged: the root magnifies rounding to above 1e-8, so how z - 1 rounds decides who reaches the floor.
        total = z.sub_(1.0).sum(0)
        squares = z.mul_(z).sum(0)
        bowl = total.add(squares, alpha=0.5).div_(self.width).add_(0.5)
        return bowl.add_(self.groove(squares, total))


class HgBat(HappyCat):
    title = "HGBat"

    def groove(self, squares: Tensor, total: Tensor) -> Tensor:
        return squares.square().sub_(total.square()).abs_().sqrt_()


class SchafferF6(Basic):
    title = "expanded Schaffer F6"
    worth_compiling = True

    def forward(self, z: Tensor) -> Tensor:
        pairs = z.mul_(z).roll(-1, 0).add_(z)
        wave = torch.sqrt(pairs, out=z).sin_().square_().sub_(0.5)
        damping = pairs.mul_(0.001).add_(1.0).square_()
        return wave.div_(damping).sum(0).add_(z.shape[0] / 2)


class SchafferF7(Basic):
    title = "Schaffer F7"

    def forward(self, z: Tensor) -> Tensor:
        pairs = z.mul_(z)[:-1] + z[1:]
        wave = torch.log(pairs, out=z[1:]).mul_(0.1).exp_().mul_(50.0).sin_().square_()
        root = pairs.sqrt_().sqrt_()
        return root.addcmul_(root, wave).sum(0).div_(self.width - 1).square_()


class Levy(Basic):
    """CEC2022's form, with w = 1 + z/4. The argument is π(w - 1)."""

    title = "Levy"
    unit = math.pi / 4
    worth_compiling = True

    def forward(self, z: Tensor) -> Tensor:
        first = z[0].sin().square_()
        waves = z + 1.0
        torch.add(z[-1], z[-1], out=waves[-1])
        waves.sin_().square_()[-1].mul_(0.1)
        terms = z.mul_(z).addcmul_(z, waves, value=10)
        return first.add_(terms.sum(0), alpha=1 / math.pi**2)


class OffsetLevy(Levy):
    """CEC2017's form, with w = 1 + (z - 1)/4."""

    def forward(self, z: Tensor) -> Tensor:
        return super().forward(z.sub_(self.unit))


class Lunacek(Basic):
    """Takes its argument unrotated and with the signs already flipped. Only the waves see `rotation`."""

    title = "Lunacek bi-Rastrigin"
    scale = 0.2
    unit = math.pi

    def __init__(self, width: int, rotation: Tensor | None = None) -> None:
        super().__init__(width)
        self.rotation = None if rotation is None else nn.Buffer(rotation)
        self.steepness = 1 - 1 / (2 * math.sqrt(width + 20) - 8.2)
        self.gap = 2.5 + math.sqrt(5.25 / self.steepness)

    def forward(self, z: Tensor) -> Tensor:
        waves = z.sin() if self.rotation is None else (self.rotation @ z).sin_()
        total = z.sum(0)
        near = z.mul_(z).sum(0).div_(math.pi**2)
        far = near.add(total, alpha=2 * self.gap / math.pi).mul_(self.steepness)
        far.add_(self.width * (1 + self.steepness * self.gap**2))
        return torch.minimum(near, far).add_(waves.mul_(waves).sum(0), alpha=20)
