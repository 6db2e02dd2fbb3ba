package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/solver"
)

func (a *app) lcpCommand() *cobra.Command {
	j := a.newJob(&cobra.Command{
		Use:   "lcp -A M -b q",
		Short: "A monotone linear complementarity problem",
		Long: `Find x ≥ 0 with w = Mx + q ≥ 0 and xᵀw = 0, for an M whose symmetric part is
positive semidefinite. The objective is xᵀw, and w is "dual" in the JSON.`,
		Example: "  mgvi lcp -A M.mtx -b q.csv --json",
	})
	in := j.matrixFlags("the square matrix M", "the vector q")
	return j.command(task{check: in.checkFlags, load: func(ctx context.Context) (*problem, error) {
		d, err := in.read(ctx)
		if err == nil && d.rows != d.cols {
			err = fmt.Errorf("%s has %s and %s, but M must be square", shown(in.matrix), count(d.rows, "row"), count(d.cols, "column"))
		}
		return &problem{
			data: d, statement: "find x ≥ 0 with Mx + q ≥ 0 and xᵀ(Mx + q) = 0", certificate: "relative violation",
			solve: func(ctx context.Context, from start, s solver.Settings) (outcome, error) {
				return solved(model.LCP{M: d.a, Q: d.b, Start: from.x}.Solve(ctx, s))
			},
		}, err
	}})
}

func (a *app) gameCommand() *cobra.Command {
	j := a.newJob(&cobra.Command{
		Use:   "game -A payoff",
		Short: "A zero-sum matrix game",
		Long: `Find the min over x, max over y, of yᵀAx. The player who pays mixes the columns
by x, and the one who is paid mixes the rows by y. The objective is the value of
the game, and y is "dual" in the JSON.`,
		Example: `  mgvi game -A payoff.csv
  printf '0 -1 1\n1 0 -1\n-1 1 0\n' | mgvi game -A -`,
	})
	in := j.matrixFlags("the payoffs to the row player", "")
	return j.command(task{check: in.checkFlags, load: func(ctx context.Context) (*problem, error) {
		d, err := in.read(ctx)
		return &problem{
			data: d, statement: "min over x, max over y, of yᵀAx", certificate: "relative gap between the players' bounds",
			dualName: "y", multipliers: d.rows,
			solve: func(ctx context.Context, from start, s solver.Settings) (outcome, error) {
				return solved(model.Game{A: d.a, Start: from.x, DualStart: from.dual}.Solve(ctx, s))
			},
		}, err
	}})
}
