package vec

// Epsilon is the distance from 1 to the next float64.
const Epsilon = 0x1p-52
