"""The parts of a running server or worker, wired together."""

import pyarrow
from threadpoolctl import threadpool_limits

from frontier.compiled.loading import LOADER
from frontier.service.jobs.dispatcher import Jobs
from frontier.service.jobs.tasks import Tasks
from frontier.service.settings import Settings
from frontier.service.storage.repository import Repository
from frontier.service.storage.saved_studies import SavedStudies
from frontier.service.storage.store import Store, open_backend


class Services:
    """The store and what is kept in it, the tasks and the job queue of a server or a worker."""

    def __init__(self, settings: Settings) -> None:
        # Solves run side by side. BLAS threads that wait by spinning would starve the others.
        threadpool_limits(1, user_api="blas")
        # Arrow's own pool claims a gigabyte at once, which counts against a cap on memory.
        pyarrow.set_memory_pool(pyarrow.system_memory_pool())
        LOADER.load_in_background()
        self.settings = settings
        self.store = Store(open_backend(settings))
        self.repository = Repository(self.store, settings)
        self.studies = SavedStudies(self.store, self.repository, settings)
        self.tasks = Tasks(self.store, self.repository, settings)
        send = None
        if settings.redis_url:
            from frontier.service.jobs.broker import sender

            send = sender(settings.redis_url)
        self.jobs = Jobs(self.store, self.tasks, settings, send)
