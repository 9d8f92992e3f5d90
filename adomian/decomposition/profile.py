from adomian.decomposition.bases.profile import Profile as Profile
