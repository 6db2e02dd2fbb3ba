package batch

import (
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/workingset"
)

// score rates a column that is not in use by how far it is over its limit.
func (t *task) score(r *reading, g []float64, j int) float64 {
	return (t.pull(g[j]) + t.off(r, j) - t.limit(j)) / math.Sqrt(t.norm2[j])
}

// census counts the columns in use, and the others that are over their limits or within a margin of them.
func (t *task) census(r *reading, g []float64, margin float64) (inUse, violators int) {
	for _, j := range t.members {
		inUse += vec.OneIf(t.x[j] != 0)
	}
	t.watched = slices.DeleteFunc(t.watched, func(j int) bool { return t.norm2[j] == 0 })
	for _, j := range t.watched {
		violators += vec.OneIf(t.pull(g[j])+t.off(r, j) > (1-margin)*t.limit(j))
	}
	return inUse, violators
}

// choose drops the least promising members once there are many, and admits the worst
// violators. Unless g is foreseen, it adds some near misses, which often violate next.
func (t *task) choose(r *reading, g []float64, inUse, violators int, foreseen bool) {
	const few = workingset.FirstMembers
	if spare := inUse/3 + few; t.idle == 0 && len(t.members) > inUse+spare {
		for _, j := range t.members {
			if score := t.score(r, g, j); t.x[j] == 0 && score <= 0 {
				t.isMember[j] = false
				t.ranking.Add(j, score)
			}
		}
		for _, j := range t.ranking.TakeBest(nil, spare/2) {
			t.isMember[j] = true
		}
		t.members = slices.DeleteFunc(t.members, func(j int) bool { return !t.isMember[j] })
	}
	most, old := max(few, inUse)/2, len(t.members) // each costs a row of the Gram matrix, and sweeps are cheap
	if t.whole.A.Storage().Sparse {                // a round on this many columns costs less than the sweep that it may save
		most = max(few, inUse, len(t.x)/64)
	}
	for _, j := range t.watched {
		t.ranking.Add(j, t.score(r, g, j))
	}
	if !foreseen {
		violators += (violators + most) / 4
	}
	if r.gram.Rows > 0 && violators > most {
		t.admitUnlike(r.gram, slices.Clone(g), t.ranking.TakeBest(nil, 6*most), most)
	} else {
		t.members = t.ranking.TakeBest(t.members, min(most, violators))
	}
	slices.Sort(t.members[old:]) // to be packed in the order of memory
	for _, j := range t.members[old:] {
		t.isMember[j] = true
	}
}

// admitUnlike admits up to so many candidates, each the worst violator once those before it
// have taken a step, which moves g. The worst at first sight are mostly near copies of each other.
func (t *task) admitUnlike(gram vec.Block, g []float64, candidates []int, count int) {
	for range count {
		best, gain := -1, 0.0
		for k, j := range candidates {
			if over := t.pull(g[j]) - t.limit(j); over > 0 && over*over > gain*t.norm2[j] {
				best, gain = k, over*over/t.norm2[j]
			}
		}
		if best < 0 {
			return
		}
		j := candidates[best]
		kernels.Update(g, g, math.Copysign(math.Sqrt(gain/t.norm2[j]), g[j]), vec.Row(gram, j))
		t.members, candidates = append(t.members, j), slices.Delete(candidates, best, best+1)
	}
}
