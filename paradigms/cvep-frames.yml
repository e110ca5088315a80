name: CVEPFrames
description: The brightness of each frame of a code, 1-45 Hz, as MOABB's CVEP decodes it
type: cvep
decode: frames
