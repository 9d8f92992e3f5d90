from adomian.decomposition.schemes.scheme import Start as Start
