#include "core/errand.h"

#include "core/memory.h"

static void *run(void *context)
{
    errand *self = context;
    self->work(self->context);
    uv_async_send(&self->done);
    return NULL;
}

static void on_done(uv_async_t *done)
{
    errand *self = done->data;
    pthread_join(self->thread, NULL);
    self->busy = false;
    self->then(self->context);
}

void errand_init(errand *self, uv_loop_t *loop, void *context)
{
    *self = (errand){.context = context};
    uv_async_init(loop, &self->done, on_done);
    uv_unref((uv_handle_t *)&self->done);
    self->done.data = self;
}

void errand_start(errand *self, errand_step *work, errand_step *then)
{
    self->work = work;
    self->then = then;
    self->busy = true;
    must_start(&self->thread, run, self);
}
