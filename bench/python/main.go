// Python is the Go side of fit.py. It reads a matrix and a response from .npy
// files. Then, for each λ and count on standard input, it solves the lasso with
// an intercept that often, and prints each solve's seconds and the objective.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"codeberg.org/sbinet/npyio"
	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/solver"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("run bench/python/fit.py instead")
	}
	var a mat.Dense
	lasso := model.Lasso{A: &a, Intercept: true}
	read(os.Args[1], &a)
	read(os.Args[2], &lasso.B)
	for {
		var count int
		if _, err := fmt.Scanln(&lasso.Lambda, &count); err != nil {
			return
		}
		fmt.Println(measure(lasso, count)...)
	}
}

func measure(lasso model.Lasso, count int) (line []any) {
	var objective float64
	for range count {
		start := time.Now()
		fit, err := lasso.Solve(context.Background(), solver.Settings{})
		if err != nil {
			log.Fatal(err)
		}
		line, objective = append(line, time.Since(start).Seconds()), fit.Objective
	}
	return append(line, objective)
}

func read(name string, dst any) {
	f, err := os.Open(name)
	if err != nil {
		log.Fatal(err)
	}
	defer f.Close()
	if err := npyio.Read(f, dst); err != nil {
		log.Fatal(err)
	}
}
