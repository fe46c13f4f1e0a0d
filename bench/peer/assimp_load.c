/* Prints the seconds that Assimp takes to read a model into triangles, and does no more with it. */
#include "base/system.h"

#include <assimp/cimport.h>
#include <assimp/postprocess.h>
#include <stdio.h>

int main(int argc, char **argv) {
    const double start = clock_now();
    if (argc != 2 || !aiImportFile(argv[1], aiProcess_Triangulate)) {
        fprintf(stderr, "usage: assimp-load MODEL\n%s\n", aiGetErrorString());
        return 1;
    }
    printf("%.6f\n", clock_now() - start);
    return 0;
}
