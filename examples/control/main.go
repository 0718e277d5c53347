// Command control steers a cart to rest by model predictive control. It prepares the problem once,
// and solves it again for each measured state.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

// The state is the position and the speed, and the input is the force.
const plan = `
param dt = 0.1
param T  = 30
data  x0 = [0, 0]
var   position[T + 1], speed[T + 1], force[T]
minimize sum_squares(position) + 0.1*sum_squares(speed) + 0.01*sum_squares(force)
subject to
  position[1] == x0[1], speed[1] == x0[2]
  diff(position) == dt*speed[:T]
  diff(speed) == dt*force
  -1 <= force <= 1
  -1.5 <= speed <= 1.5`

func main() {
	if err := steer(context.Background(), []float64{5, 0}); err != nil {
		log.Fatal(err)
	}
}

func steer(ctx context.Context, state []float64) error {
	const steps, dt = 70, 0.1
	problem, err := dsl.Compile(plan, dsl.Options{Name: "cart"})
	if err != nil {
		return err
	}
	prepared, err := solver.Prepare(problem, solver.Settings{}, "x0")
	if err != nil {
		return err
	}
	for step := range steps {
		if err := prepared.Set("x0", state); err != nil {
			return err
		}
		result, err := prepared.Solve(ctx)
		if err != nil {
			return err
		}
		if !result.Status.Solved() {
			return fmt.Errorf("step %d has no plan: %s", step, result.Status)
		}
		force := result.Variables["force"][0]
		if step%10 == 0 {
			fmt.Printf("t %.0f  position %5.2f  speed %5.2f  force %5.2f  %s\n", float64(step)*dt, state[0], state[1], force, result.Status)
		}
		// The real cart has a little friction, which the plan does not know.
		state[0], state[1] = state[0]+dt*state[1], 0.99*state[1]+dt*force
	}
	return nil
}
