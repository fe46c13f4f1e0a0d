/* Guards against two faults in Assimp's PLY reader. */
#ifndef FORMATS_PLY_HEADER_H
#define FORMATS_PLY_HEADER_H

#include "base/array.h"
#include "base/error.h"

/* Refuses counts that the file is too short to hold, which Assimp would allocate for. Makes a binary
 * file's header end in CR LF, because after a lone LF Assimp drops a first data byte that is also one. */
bool ply_header_mend(Bytes *file, Error *error);

#endif
