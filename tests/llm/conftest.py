from tests.llm.stand_in import llm

__all__ = ["llm"]
