import os
import shutil
import socket
import subprocess
import sys
from types import SimpleNamespace

import huggingface_hub
import numpy as np
import pytest

from deskrank import Library, ModelUnavailable
from deskrank.index.enrich.embedding import static
from deskrank.index.enrich.embedding.encoder import Encoder, encoder_of
from deskrank.index.enrich.embedding.model import describe, download, locate
from tests.index.enrich.embedding.hub import serving
from tests.index.enrich.embedding.notes import NOTES


@pytest.fixture
def own_copy(model, tmp_path):
    """Settings that name a folder with the model."""
    (tmp_path / "model").mkdir()
    shutil.copyfile(model.network, tmp_path / "model/model.onnx")
    shutil.copyfile(model.tokenizer, tmp_path / "model/tokenizer.json")
    return model.settings._replace(model=str(tmp_path / "model"), file="model.onnx")


def test_the_model_gives_the_similarities_that_its_makers_publish(model):
    """The example of Sentence Transformers' README, whose figures are those of the unquantised model."""
    texts = ["The weather is lovely today.", "It's so sunny outside!", "He drove to the stadium."]
    vectors = np.array([encoder_of(model).encode(text).vector for text in texts])
    assert (vectors @ vectors.T)[np.triu_indices(3, 1)] == pytest.approx([0.666, 0.105, 0.141], abs=0.04)


@pytest.mark.parametrize("text", ["", "\udc80\0", "word " * 100_000, "x" * 100_000])
def test_any_text_has_a_vector(model, text):
    assert np.linalg.norm(encoder_of(model).encode(text).vector) == pytest.approx(1)


def test_the_offer_names_the_model_its_size_and_its_source(model):
    assert describe(model.settings) == "Xenova/all-MiniLM-L6-v2, 23 MB from huggingface.co"
    assert round(os.path.getsize(model.network) / 1e6) == 23


def test_the_same_files_in_a_folder_are_the_same_model_and_other_pooling_is_not(model, own_copy):
    assert locate(own_copy).digest == model.digest
    other = locate(own_copy._replace(pooling="cls"))
    assert encoder_of(other).encode("some text").vector @ encoder_of(model).encode("some text").vector < 0.9


def test_a_model_may_want_positions_and_give_only_a_pooled_vector(model, monkeypatch):
    class Session:
        def __init__(self, *_, **__):
            self.get_inputs = lambda: [SimpleNamespace(name=name) for name in ("input_ids", "position_ids")]
            self.get_outputs = lambda: [SimpleNamespace(name="pooled")]

        def run(self, _, inputs):
            return [np.stack([inputs["position_ids"][:, -1], inputs["position_ids"][:, 0] + 4], axis=1)]

    monkeypatch.setattr("onnxruntime.InferenceSession", Session)
    vector, tokens = Encoder(model.digest, model.network, model.tokenizer, "mean").encode("two words")
    assert [vector, *tokens] == [pytest.approx([0.6, 0.8])] * 2


def test_weights_in_a_file_of_their_own_are_part_of_the_model(model, own_copy, tmp_path):
    (tmp_path / "model/model.onnx_data").write_bytes(b"weights")
    assert locate(own_copy).digest != model.digest


def test_a_damaged_table_of_tokens_is_made_again(model, tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda _: tmp_path)
    monkeypatch.setattr(static, "_weights", lambda tokens: np.isin(tokens, ["dog", "puppy", "tax"]) * 1.0)
    dog, puppy, tax = map(static.static_encoder_of(model).vector, ["dog", "a puppy", "tax"])
    assert dog @ puppy > 0 > dog @ tax
    static._loaded.cache_clear()
    os.truncate(next(tmp_path.iterdir()), 5000)
    assert static.static_encoder_of(model).vector("dog") == pytest.approx(dog)


def test_the_multilingual_model_is_chosen_by_name_and_remembered(folder, library, monkeypatch):
    fetched = []
    monkeypatch.setattr("deskrank.index.enrich.embedding.model.download", lambda one, _: fetched.append(one))
    library.index(folder.fill(NOTES), model="multilingual", backlog=False)
    library.index(meaning=True, backlog=False)
    assert [settings.languages for settings in fetched] == [[], []]
    assert "multilingual" in library.status().model


def test_a_folder_without_a_sound_model_is_refused_in_one_line(own_copy, tmp_path):
    os.truncate(tmp_path / "model/model.onnx", 5000)
    with pytest.raises(ModelUnavailable, match=r"^[^\n]*cannot be run[^\n]*$"):
        download(own_copy)
    with pytest.raises(ModelUnavailable, match=r"a folder with other\.onnx and tokenizer\.json"):
        download(own_copy._replace(file="other.onnx"))


DOWNLOAD = """
from pathlib import Path
from deskrank.index.enrich.embedding.model import download, locate
from deskrank.settings import load_settings

settings, reports = load_settings(Path("no-such-file")).meaning, []
download(settings, reports.append)
print(locate(settings).digest, max((one.done for one in reports if one.stage == "downloading"), default=0))
"""


@pytest.fixture
def hub(model):
    with serving({model.settings.file: model.network, "tokenizer.json": model.tokenizer}) as hub:
        yield hub


def download_from(hub, home):
    """Runs the hub's real client with its defaults, which it reads from the environment on import."""
    plain = {name: value for name, value in os.environ.items() if not name.startswith(("HF_", "HUGGING"))}
    own = {"HF_ENDPOINT": hub.url, "HF_HOME": str(home), "NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"}
    return subprocess.run([sys.executable, "-c", DOWNLOAD], env=plain | own, capture_output=True, text=True)


def test_a_model_that_came_through_xet_is_sound(model, hub, tmp_path):
    pytest.importorskip("hf_xet")
    done = download_from(hub, tmp_path)
    assert done.stdout.startswith(model.digest), done.stderr
    assert int(done.stdout.split()[-1]) == pytest.approx(os.path.getsize(model.network), rel=0.01)
    assert "/xorb" in hub.requested


def test_a_stale_token_does_not_block_a_public_model(model, hub, tmp_path):
    (tmp_path / "token").write_text("hf_expired")
    assert download_from(hub, tmp_path).stdout.startswith(model.digest)


def test_a_private_model_is_fetched_with_the_stored_token(model, hub, tmp_path):
    hub.token = "hf_valid"
    (tmp_path / "token").write_text(hub.token)
    assert download_from(hub, tmp_path).stdout.startswith(model.digest)


def test_damage_is_told_by_content_and_cured_by_another_download(model, hub, tmp_path):
    sound = hub.files[model.settings.file]
    middle = len(sound) // 2  # among the weights, so that the model still runs
    hub.files[model.settings.file] = sound[:middle] + bytes(64) + sound[middle + 64 :]
    assert "is damaged. Run: deskrank index --meaning" in download_from(hub, tmp_path).stderr
    hub.files[model.settings.file] = sound
    assert download_from(hub, tmp_path).stdout.startswith(model.digest)
    hub.requested.clear()
    assert download_from(hub, tmp_path).stdout.startswith(model.digest)
    assert hub.requested == []


def test_with_no_network_one_line_says_so_and_the_words_are_searchable(folder, tmp_path):
    with socket.socket() as closed:  # bound, so that it is nobody else's, but not listening
        closed.bind(("127.0.0.1", 0))
        hub = {"HF_ENDPOINT": f"http://127.0.0.1:{closed.getsockname()[1]}", "NO_PROXY": "127.0.0.1"}
        command = ["-m", "deskrank", "--index", tmp_path / "index", "index", "--meaning", folder.fill(NOTES)]
        environment = os.environ | hub | {"HF_HUB_CACHE": str(tmp_path / "cache")}
        done = subprocess.run([sys.executable, *command], env=environment, capture_output=True, text=True)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert "cannot download" in line or "needs ONNX Runtime" in line
    with Library(tmp_path / "index") as library:
        assert folder.names(library.search("sourdough").hits)[0] == "bread.md"
        assert "meaning" not in library.status().pending


def test_with_no_runtime_one_line_says_so_and_nothing_is_downloaded(folder, library, monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    monkeypatch.setattr(huggingface_hub, "hf_hub_download", lambda *_, **__: pytest.fail("downloaded"))
    with pytest.raises(ModelUnavailable, match="needs ONNX Runtime"):
        library.index(folder.fill(NOTES), meaning=True)
    assert library.search("sourdough").hits


def test_until_it_is_asked_for_neither_the_hub_nor_the_runtime_is_loaded(folder, tmp_path):
    program = (
        "import sys, deskrank; library = deskrank.Library(sys.argv[1]); library.index(sys.argv[2]); "
        "library.search('how do I look after my car'); library.status(); "
        "print({'huggingface_hub', 'onnxruntime'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", program, tmp_path / "index", folder.fill(NOTES)]
    assert subprocess.check_output(command, text=True).strip() == "set()"
