"""What the synthetic shop makes, and the sheets to which it inspects. Lengths are in mm."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Diameter:
    name: str
    target: float
    tolerance: float


@dataclass(frozen=True)
class Product:
    name: str
    number: str
    #: What each operation makes. Each numbers its balloons from 1.
    operations: tuple[tuple[Diameter, ...], ...]
    places: tuple["Product", ...] = ()
    #: The status that its inspectors give to a failure.
    failure: str = "FAIL"


def _operation(*diameters):
    return tuple(Diameter(*diameter) for diameter in diameters)


SHAFT = Product(
    "Shaft",
    "PN-7",
    (
        _operation(("Bore", 20, 0.05), ("Journal", 35, 0.02)),
        _operation(("Cross hole", 6, 0.1), ("Pilot", 12, 0.05)),
    ),
)
HOUSING = Product(
    "Housing",
    "PN-8",
    (_operation(("Seat", 62, 0.03), ("Dowel hole", 8, 0.02)), _operation(("Port", 14, 0.1))),
    failure="REWORK",
)
BUSH = Product("Bush", "PN-9", (_operation(("Inside", 25, 0.04), ("Outside", 32, 0.06)),))
GEARBOX = Product("Gearbox", "GB-1", (_operation(("Spigot", 80, 0.1)),), (SHAFT, BUSH, BUSH))
ENGINE = Product("Engine", "EN-1", (_operation(("Flange", 150, 0.2)),), (GEARBOX, HOUSING))
PUMP = Product("Pump", "PU-1", (_operation(("Outlet", 90, 0.3)),), (ENGINE,))
PRODUCTS = SHAFT, HOUSING, BUSH, GEARBOX, ENGINE, PUMP


@dataclass(frozen=True)
class Line:
    diameter: Diameter
    name: str
    balloon: int
    tolerance: float

    def accepts(self, size):
        return abs(size - self.diameter.target) <= self.tolerance


@dataclass(frozen=True)
class Sheet:
    """The requirements of one operation, as one measuring program has them."""

    product: Product
    operation: int
    #: Revision B doubles the tolerances. C keeps those, and numbers the balloons backwards.
    revision: str = "A"
    #: Whether someone has doubled the tolerances without a new revision.
    opened: bool = False
    uuids: bool = False
    inch: bool = False
    #: Whether the program has its own names for the characteristics.
    renamed: bool = False
    #: Whether a build record also lists the components of its components.
    deep: bool = False

    @property
    def lines(self):
        diameters = self.product.operations[self.operation]
        factor = (1 if self.revision == "A" else 2) * (2 if self.opened else 1)
        return tuple(
            Line(d, f"DIA_{n}" if self.renamed else d.name, n, d.tolerance * factor)
            for n, d in enumerate(diameters[::-1] if self.revision == "C" else diameters, 1)
        )

    def mark(self, line):
        """What a reader knows a characteristic by. Only a UUID follows it to another balloon."""
        return line.diameter, None if self.uuids else line.balloon
