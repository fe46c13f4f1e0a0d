/* Embree 3 and Embree 4 behind the same few names. Embree 4 has no stream calls. */
#ifndef BENCH_PEER_EMBREE_H
#define BENCH_PEER_EMBREE_H

#if EMBREE_VERSION == 3

#include <embree3/rtcore.h>

typedef struct RTCIntersectContext EmbreeContext;
typedef struct RTCIntersectContext EmbreeArguments;
#define EMBREE_FILTERED_SCENE RTC_SCENE_FLAG_CONTEXT_FILTER_FUNCTION
#define EMBREE_CALL(call, scene, arguments, rays) call(scene, arguments, rays)
#define EMBREE_WIDE_CALL(call, live, scene, arguments, rays) call(live, scene, arguments, rays)

/* `filter` gets `context`, which may be the start of a larger struct. */
static inline EmbreeArguments *embree_arguments(EmbreeContext *context, EmbreeArguments *room, bool coherent,
                                                RTCFilterFunctionN filter) {
    (void)room;
    rtcInitIntersectContext(context);
    context->flags = coherent ? RTC_INTERSECT_CONTEXT_FLAG_COHERENT : RTC_INTERSECT_CONTEXT_FLAG_INCOHERENT;
    context->filter = filter;
    return context;
}

#else

#include <embree4/rtcore.h>

typedef struct RTCRayQueryContext EmbreeContext;
typedef struct RTCIntersectArguments EmbreeArguments; /* those for shadow rays are laid out alike */
#define EMBREE_FILTERED_SCENE RTC_SCENE_FLAG_FILTER_FUNCTION_IN_ARGUMENTS
#define EMBREE_CALL(call, scene, arguments, rays) call(scene, rays, (void *)(arguments))
#define EMBREE_WIDE_CALL(call, live, scene, arguments, rays) call(live, scene, rays, (void *)(arguments))

static inline EmbreeArguments *embree_arguments(EmbreeContext *context, EmbreeArguments *room, bool coherent,
                                                RTCFilterFunctionN filter) {
    rtcInitRayQueryContext(context);
    rtcInitIntersectArguments(room);
    room->flags = (coherent ? RTC_RAY_QUERY_FLAG_COHERENT : 0) |
                  (filter ? RTC_RAY_QUERY_FLAG_INVOKE_ARGUMENT_FILTER : 0);
    room->context = context;
    room->filter = filter;
    return room;
}

#endif

#endif
