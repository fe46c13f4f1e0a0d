/* Prints the seconds that Assimp takes to read a model: into loose triangles, and then into what Glasswing's
 * reader gives, which is shared vertices with smooth normals. */
#include "base/system.h"

#include <assimp/cimport.h>
#include <assimp/postprocess.h>
#include <stdio.h>

int main(int argc, char **argv) {
    const unsigned steps[] = {0, aiProcess_JoinIdenticalVertices | aiProcess_GenSmoothNormals};
    for (int i = 0; i < 2; i++) {
        const double start = clock_now();
        const struct aiScene *scene =
            argc == 2 ? aiImportFile(argv[1], aiProcess_Triangulate | steps[i]) : NULL;
        if (!scene) {
            fprintf(stderr, "usage: assimp-load MODEL\n%s\n", aiGetErrorString());
            return 1;
        }
        printf("%.6f\n", clock_now() - start);
        aiReleaseImport(scene);
    }
    return 0;
}
