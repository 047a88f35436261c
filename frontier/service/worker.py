"""The Celery worker: `celery -A frontier.service.worker worker`."""

from functools import cache

from celery.signals import worker_process_init

from frontier.errors import InputError
from frontier.service.jobs.broker import TASK, celery_app
from frontier.service.services import Services
from frontier.service.settings import Settings
from frontier.service.storage.store import new_id
from frontier.writing.scratch import remove_abandoned_folders

# A job stops itself at the time limit. This much later it is killed, in case it cannot.
GRACE_SECONDS = 60
POOL = new_id()  # made before the fork, so the processes of one worker share it

settings = Settings.from_environment()
if not settings.redis_url:
    raise InputError("A worker needs FRONTIER_REDIS_URL. Set it to the servers' Redis.")
app = celery_app(settings.redis_url)
app.conf.update(
    worker_concurrency=settings.runners, task_time_limit=settings.time_limit + GRACE_SECONDS
)


@cache
def _services() -> Services:
    """This process's services. They are made after the fork, in the process that uses them."""
    return Services(settings)


def work(ticket: str) -> None:
    """Run the job of this ticket."""
    _services().jobs.runner.work(ticket, POOL)


app.task(name=TASK)(work)
# A process starts with the worker, and in the place of one that was killed.
worker_process_init.connect(lambda **_: remove_abandoned_folders(), weak=False)
