from mercator.kernels._arrays import Floats, Ints

class Grading:
    def __init__(self, grades: Ints, lower: Floats, upper: Floats, trust: float) -> None: ...
