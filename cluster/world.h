// The MPI calls of package cluster. MPI's own error handler ends the job, so
// none of them returns a code.

#include <stddef.h>
#include <stdint.h>

#include <mpi.h>

// A farewell is what a rank tells the next one round the ring when it has
// finished. If any rank is left waiting for a reduction, then some rank that
// waits follows one that has gone, and learns of it.
typedef struct {
	int64_t reductions; // that the sender took part in
	char reason[2040];  // empty if it did not fail
} farewell;

typedef struct {
	MPI_Comm comm;
	int rank, size, previous;
	int64_t reductions;
	MPI_Request listening; // for heard; null once that has come
	farewell heard, said;
} world;

static void world_join(world *w) {
	int provided;
	MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
	MPI_Comm_dup(MPI_COMM_WORLD, &w->comm);
	MPI_Comm_rank(w->comm, &w->rank);
	MPI_Comm_size(w->comm, &w->size);
	w->previous = (w->rank + w->size - 1) % w->size;
	MPI_Irecv(&w->heard, sizeof(farewell), MPI_BYTE, w->previous, 0, w->comm, &w->listening);
}

static int world_started(void) {
	int started;
	MPI_Initialized(&started);
	return started;
}

// world_await returns 0 if the request can never complete.
static int world_await(world *w, MPI_Request request) {
	while (w->listening != MPI_REQUEST_NULL || w->heard.reductions >= w->reductions) {
		MPI_Request either[] = {request, w->listening};
		int which;
		MPI_Waitany(2, either, &which, MPI_STATUS_IGNORE);
		if (which == 0) {
			return 1;
		}
		w->listening = MPI_REQUEST_NULL;
	}
	return 0;
}

enum { REDUCED, DESERTED, WRONG_THREAD };

// world_reduce is an all-reduce. MPI_Allreduce may round differently on each
// rank, so rank 0 reduces and the others copy its bits.
static int world_reduce(world *w, double *v, int count, int maximum) {
	int main_thread;
	MPI_Is_thread_main(&main_thread);
	if (!main_thread) {
		return WRONG_THREAD;
	}
	w->reductions++;
	MPI_Request request;
	MPI_Op op = maximum ? MPI_MAX : MPI_SUM;
	MPI_Ireduce(w->rank == 0 ? MPI_IN_PLACE : v, w->rank == 0 ? v : NULL, count, MPI_DOUBLE, op, 0, w->comm, &request);
	if (!world_await(w, request)) {
		return DESERTED;
	}
	MPI_Ibcast(v, count, MPI_DOUBLE, 0, w->comm, &request);
	return world_await(w, request) ? REDUCED : DESERTED;
}

static void world_leave(world *w) {
	w->said.reductions = w->reductions;
	MPI_Send(&w->said, sizeof(farewell), MPI_BYTE, (w->rank + 1) % w->size, 0, w->comm);
	MPI_Wait(&w->listening, MPI_STATUS_IGNORE);
	MPI_Barrier(w->comm); // a launcher may kill the job as soon as one rank exits
	MPI_Comm_free(&w->comm);
	MPI_Finalize();
}

static void world_abort(int code) { MPI_Abort(MPI_COMM_WORLD, code); }
