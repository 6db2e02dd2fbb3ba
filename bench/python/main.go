// Python is the Go side of fit.py. It reads a matrix and a response from .npy
// files. Then, for each λ on standard input, it solves the lasso with an
// intercept and prints the seconds taken and the objective.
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
		if _, err := fmt.Scanln(&lasso.Lambda); err != nil {
			return
		}
		start := time.Now()
		fit, err := lasso.Solve(context.Background(), solver.Settings{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(time.Since(start).Seconds(), fit.Objective)
	}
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
