"""From the fields that release 0.1.0 pickled to today's objects."""


def upgrade(target: object, fields: dict[str, object]) -> None:
    vars(target).update(fields)
