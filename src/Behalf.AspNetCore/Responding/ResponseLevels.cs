namespace Behalf;

/// <summary>The plan section with a controller's response defaults, in the order declared, so that a subclass has the last word.</summary>
internal sealed class ResponseLevels
{
    private readonly List<(string[] Actions, ResponsePlan Plan)> _levels = [];

    /// <summary>Begins a level for the given actions, or for all if there are none.</summary>
    public ResponsePlan Add(string[] actions)
    {
        _levels.Add((actions, new(ResponseSettings.None)));
        return _levels[^1].Plan;
    }

    public ResponseSettings For(string action) => _levels
        .Where(level => level.Actions.Length == 0 || level.Actions.Contains(action))
        .Aggregate(ResponseSettings.None, (merged, level) => merged.Then(level.Plan.Settings));
}

public abstract partial class ControllerPlan
{
    /// <summary>The defaults of <c>RespondWith</c> in every action.</summary>
    public ResponsePlan Responses => Declared.Section<ResponseLevels>().Add([]);

    /// <summary>The defaults of <c>RespondWith</c> in some actions. Where two declarations differ, the later wins.</summary>
    public ResponsePlan ResponsesOf(string action, params string[] more) =>
        Declared.Section<ResponseLevels>().Add([.. more.Prepend(action).Select(Declared.Action)]);
}
