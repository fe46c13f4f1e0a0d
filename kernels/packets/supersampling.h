/* The samples of one pixel are far more alike than those of its neighbours: they meet the same boxes,
 * triangles and materials. So PACKET_SAMPLES packets share out the pixels that one would have, and each holds
 * that many samples of its own share. */
#ifndef KERNELS_PACKETS_SUPERSAMPLING_H
#define KERNELS_PACKETS_SUPERSAMPLING_H

#include "kernels/packets/regroup.h"
#include "kernels/shading/film.h"

/* The pixels of the packet that is number `member` of those, counted along their rows. With 16 lanes it has
 * two, one above the other. */
INLINE vint member_pixels(int member) {
    return (lane_numbers() >> 3) * PACKET_WIDTH + (member & 3) + (member >> 2) * (LANES / 2);
}

INLINE vfloat add_lanes(vfloat a, vfloat b) { return evens(a, b) + odds(a, b); }

/* Lane i of each quad gets the sum of that quad in member i. */
INLINE vfloat four_sums(const Path *members, int axis) {
#define TIDIED(member) tidy(AXIS(members[member].sample.color, axis))
    return add_lanes(add_lanes(TIDIED(0), TIDIED(1)), add_lanes(TIDIED(2), TIDIED(3)));
}

/* Gives the first of the `members` their pixels' mean colours, one in each lane. */
INLINE void members_join(Path *members) {
    for (int axis = 0; axis < 3; axis++) {
        vfloat sum = four_sums(members, axis);
        if (PACKET_SAMPLES == 8) {
            const vfloat later = four_sums(members + 4, axis);
            sum = SHUFFLE(sum, later, EACH_LANE(EVEN_QUADS)) + SHUFFLE(sum, later, EACH_LANE(ODD_QUADS));
        }
        AXIS(members->sample.color, axis) = sum * (1.0f / PACKET_SAMPLES);
    }
}

/* Patterns for SHUFFLE: of each eight lanes, the first or second quad of either vector in turn. */
#define FIRST_QUADS(i) ((i) / 8 * 8 + (i) % 4 + (i) / 4 % 2 * LANES)
#define SECOND_QUADS(i) (FIRST_QUADS(i) + 4)

/* Turns PACKET_SAMPLES packets into as many that hold one sample each, or back. Each has `count` vectors, and
 * starts a stride after the one before. */
OUTLINE void samples_transpose(vfloat *to, size_t to_stride, const vfloat *from, size_t from_stride,
                               size_t count) {
    for (size_t i = 0; i < count; i++) {
        vfloat rows[PACKET_SAMPLES];
        UNROLLED
        for (size_t first = 0; first < PACKET_SAMPLES; first += 4) {
            const vfloat *four = from + i + first * from_stride;
            const Columns columns =
                transpose_quads(four[0], four[from_stride], four[2 * from_stride], four[3 * from_stride]);
            rows[first] = columns.first.x;
            rows[first + 1] = columns.first.y;
            rows[first + 2] = columns.first.z;
            rows[first + 3] = columns.last;
        }
        UNROLLED
        for (size_t row = 0; row < 4; row++) {
#if LANES == 4
            to[i + row * to_stride] = rows[row];
#else
            to[i + row * to_stride] = SHUFFLE(rows[row], rows[row + 4], EACH_LANE(FIRST_QUADS));
            to[i + (row + 4) * to_stride] = SHUFFLE(rows[row], rows[row + 4], EACH_LANE(SECOND_QUADS));
#endif
        }
    }
}

#endif
