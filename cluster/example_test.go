package cluster_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mgvi/mgvi/cluster"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/solver"
)

// This lasso's matrix is never in one place: each rank makes its own columns.
// On any number of ranks it prints "objective 6.0000".
func ExampleRun() {
	const rows, cols = 2, 1000
	err := cluster.Run(func(c solver.Cluster) error {
		from, to := c.Rank()*cols/c.Size(), (c.Rank()+1)*cols/c.Size()
		share := make([]float64, 0, rows*(to-from))
		for j := from; j < to; j++ {
			t := float64(j) / (cols - 1)
			share = append(share, t, 1-t)
		}
		a, err := linop.NewDense(rows, to-from, linop.ColMajor, 0, share)
		if err != nil {
			return err
		}
		lasso := model.Lasso{A: a, B: []float64{3, -4}, Lambda: 1}
		fit, err := lasso.Solve(context.Background(), solver.Settings{Cluster: c, Threads: 1})
		if err == nil && c.Rank() == 0 { // fit.X is x[from:to]
			fmt.Printf("objective %.4f\n", fit.Objective)
		}
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
}
