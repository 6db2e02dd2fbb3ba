package penalty

import "github.com/mgvi/mgvi/internal/base/vec"

// Survey narrows the watched units to those in use or near their limits.
func (p *Penalty) Survey(x, g []float64) {
	const near = 0.85
	watched := p.Watched[:0]
	if p.Groups == nil {
		l1, x := p.L1[:len(g)], x[:len(g)]
		for j, gj := range g {
			if limit := near * l1[j]; !(gj*gj < limit*limit) || x[j] != 0 {
				watched = append(watched, j)
			}
		}
	}
	if p.Groups != nil {
		for k, square := range p.squares(x, g, near) {
			if !(square < vec.Square(near*p.Limits[k])) && (square != 0 || p.L1[p.Groups[k][0]] == 0) {
				watched = append(watched, k)
			}
		}
	}
	p.Watched = watched
}
