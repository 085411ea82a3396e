from mercator.kernels._arrays import Floats, Ints

class Grading:
    def __init__(
        self, grades: Ints, cuts: tuple[Floats, Floats], trend: tuple[Floats, Floats, Floats], trust: float
    ) -> None: ...
