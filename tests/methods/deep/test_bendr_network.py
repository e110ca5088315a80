import pickle
from pathlib import Path

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from benchmark.cleaning.settings import TEN_TWENTY  # noqa: E402
from benchmark.errors import InputError  # noqa: E402
from benchmark.methods.deep import BendrEncoder  # noqa: E402
from benchmark.methods.deep.bendr.config import SIZES, BendrConfig, encoded_length, scale_windows  # noqa: E402
from benchmark.methods.deep.bendr.network import Bendr, Contextualiser  # noqa: E402
from benchmark.methods.deep.training.processes import seeded  # noqa: E402

F = torch.nn.functional
VERSION_1 = Path(__file__).with_name("simulated-bendr-v1.safetensors")


def published_encoder():
    """Random values under the names and shapes of the authors' encoder.pt."""
    shapes = {}
    for i in range(6):
        shapes[f"encoder.Encoder_{i}.0.weight"] = (512, 512 if i else 20, 3)
        shapes |= dict.fromkeys([f"encoder.Encoder_{i}.{name}" for name in ("0.bias", "2.weight", "2.bias")], (512,))
    with seeded(0):
        return {name: torch.rand(shape) - 0.5 for name, shape in shapes.items()}


@pytest.mark.parametrize(("size", "counts"), [("full", [3_972_096, 153_168_953]), ("small", [66_432, 525_849])])
def test_the_numbers_of_weights(size, counts):
    with torch.device("meta"):
        model = Bendr(BendrConfig(**SIZES[size]))
    assert [sum(weight.numel() for weight in part.parameters()) for part in model.children()] == counts
    assert [encoded_length(15360), encoded_length(1280)] == [160, 14]


def test_the_contextualiser_has_the_published_names():
    with torch.device("meta"):
        shapes = {name: tuple(value.shape) for name, value in Contextualiser(BendrConfig()).state_dict().items()}
    assert shapes.items() >= {
        ("mask_replacement", (512,)),
        ("relative_position.0.weight_g", (1, 1, 25)),
        ("relative_position.0.weight_v", (512, 32, 25)),
        ("input_conditioning.1.weight", (512,)),
        ("input_conditioning.4.weight", (1536, 512, 1)),
        ("transformer_layers.7.self_attn.in_proj_weight", (4608, 1536)),
        ("transformer_layers.7.linear1.weight", (3076, 1536)),
        ("norm.weight", (1536,)),
        ("output_layer.weight", (512, 1536, 1)),
    }


def test_the_contextualiser_equals_one_made_of_torchs_own_layers():
    with seeded(0):
        ours, encoded = Contextualiser(BendrConfig(**SIZES["small"])).eval(), torch.randn(2, 64, 14)
    position = torch.nn.utils.parametrizations.weight_norm(torch.nn.Conv1d(64, 64, 25, padding=12, groups=16), dim=2)
    ours.relative_position[0].weight_g.data *= torch.linspace(1, 3, 25)
    position.load_state_dict(ours.relative_position[0].state_dict())
    steps = ours.input_conditioning(encoded + F.gelu(position(encoded))).permute(2, 0, 1)
    steps = torch.cat([torch.full((1, 2, 192), -5.0), steps])
    for own in ours.transformer_layers:
        layer = torch.nn.TransformerEncoderLayer(192, 4, 256, activation="gelu").eval()
        layer.norm1 = layer.norm2 = torch.nn.Identity()
        layer.load_state_dict(own.state_dict())
        steps = layer(steps)
    torch.testing.assert_close(ours(encoded), ours.output_layer(steps.permute(1, 2, 0))[..., 1:])


def test_the_input_convention_by_hand():
    windows = np.array([[[100, 300], [0, 0], [600, 200]], [[7, 7], [7, 7], [0, 0]], [[-4000, 0], [0, 0], [0, 0]]])
    expected = [
        [[-1, -0.2], [0, 0], [1, -0.6], [-0.5, -0.5]],  # a span of 500 microvolts, to which the absent row adds nothing
        [[0, 0], [0, 0], [0, 0], [-1, -1]],
        [[-1, 1], [0, 0], [0, 0], [1, 1]],
    ]
    np.testing.assert_allclose(scale_windows(windows, 2000), expected, atol=1e-7)


def test_a_file_with_the_published_names_loads_and_is_applied_as_described(tmp_path):
    weights, trials = published_encoder(), 50 * np.random.default_rng(0).standard_normal((2, 19, 1280))
    torch.save(weights, tmp_path / "encoder.pt")
    steps = torch.tensor(scale_windows(trials, 2000))
    for i, stride in enumerate([3, 2, 2, 2, 2, 2]):
        own = [weights[f"encoder.Encoder_{i}.{name}"] for name in ("0.weight", "0.bias", "2.weight", "2.bias")]
        steps = F.gelu(F.group_norm(F.conv1d(steps, *own[:2], stride=stride, padding=1), 256, *own[2:]))
    embedded = BendrEncoder(str(tmp_path / "encoder.pt")).fit_transform(trials)
    np.testing.assert_allclose(embedded, F.adaptive_avg_pool1d(steps, 4).reshape(2, 2048), atol=1e-5)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: path.write_bytes(pickle.dumps(Trap(path.with_name("ran")), 2)), "more than tensors"),
        (lambda path: path.write_bytes(b""), "is damaged"),
        (lambda path: torch.save({"mask_replacement": torch.ones(512)}, path), "lacks encoder.Encoder_0.0.weight"),
    ],
)
def test_any_other_file_is_refused_and_none_of_its_code_runs(tmp_path, write, message):
    write(tmp_path / "encoder.pt")
    with pytest.raises(InputError, match=message):
        BendrEncoder(str(tmp_path / "encoder.pt")).fit(np.ones((1, 19, 256)))
    assert not (tmp_path / "ran").exists()


def test_channels_are_found_by_name_and_trials_are_resampled():
    def waves(sfreq):
        return 30 * np.sin(np.arange(1, 20)[:, None] * np.pi * np.arange(5 * sfreq) / sfreq)[None]

    plain = waves(256)
    plain[:, TEN_TWENTY.index("Fz")] = 0
    names = [{"T7": "EEG T3-REF", "T5": "P7", "Fz": "Oz"}.get(name, name.upper()) for name in TEN_TWENTY]
    own = BendrEncoder(untrained=True, sfreq=160, channels=names[::-1]).fit(plain).prepare(waves(160)[:, ::-1])
    np.testing.assert_allclose(own[..., 20:-20], scale_windows(plain, 2000)[..., 20:-20], atol=0.02)
    with pytest.raises(InputError, match="have 1 of the encoder's channels"):
        BendrEncoder(untrained=True, channels=["Cz", "AF7", "TP9"]).fit_transform(plain[:, :3])


def test_a_checkpoint_of_format_version_1_still_opens():
    """Never make this fixture again: users' checkpoints of that version cannot be made again either."""
    encoder = BendrEncoder(str(VERSION_1), pool=1)
    header = encoder.header()
    assert (header.subjects, header.validation_subjects, header.config["width"]) == (
        ["simulated-a", "simulated-c"],
        ["simulated-b"],
        16,
    )
    embedded = encoder.fit_transform(40 * np.sin(np.arange(3 * 512).reshape(1, 3, 512) / 7))
    assert embedded[0, :4] == pytest.approx([0.149354, 0.42254, 0.028527, 0.532829], abs=1e-5)
