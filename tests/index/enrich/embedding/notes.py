"""Everyday notes, and questions that share no word with their answers."""

NOTES = {
    "vacuum.md": "# Routine vacuuming\n\nRemoved tuples are not erased from a database relation at once. "
    "They keep using disk space, and the relation bloats until the storage is reclaimed.",
    "upkeep.md": "# Automobile upkeep\n\nChange the engine oil yearly, rotate the tyres, and have a mechanic "
    "inspect the brakes.",
    "bread.md": "# Sourdough\n\nMix flour, water and starter. Let the dough rise overnight, and put the loaf "
    "in a hot oven.",
    "flat.md": "# Lease\n\nThe tenant owes the landlord nine hundred euros each month for the apartment.",
    "house.md": "# Around the house\n\n## Heating\n\nBleed the radiators in autumn, and have the boiler "
    "serviced.\n\n## Animals\n\nThe puppy gets kibble twice a day, and sees the vet for vaccinations in "
    "spring.\n\n## Garden\n\nPrune the roses in March, and mow the lawn weekly.",
    "work/minutes.md": "# Minutes\n\nAda Byron reported error E1042 in the payroll export. The budget was "
    "approved.",
    "work/fleet.md": "# Fleet\n\nThe company's vans and trucks go to the garage for servicing in May.",
}
ANSWERS = {
    "why is my table so big after deleting rows": "vacuum.md",
    "how do I look after my car": "upkeep.md",
    "what is a recipe for baking": "bread.md",
    "how much is my rent": "flat.md",
    "when should I feed my dog": "house.md",
}
