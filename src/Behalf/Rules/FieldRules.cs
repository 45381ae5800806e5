using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Behalf.Rules;

namespace Behalf;

/// <summary>The rules of one field.</summary>
/// <typeparam name="TActor">The app's actor type.</typeparam>
/// <typeparam name="TRow">The protected type.</typeparam>
public sealed class FieldRules<TActor, TRow>
{
    private readonly Declarations _declared;
    private readonly string _field;

    internal FieldRules(Declarations declared, string field) => (_declared, _field) = (declared, field);

    /// <summary>
    /// Hides the field unless the test holds. The test may read only the actor and the row's own columns.
    /// </summary>
    public FieldRules<TActor, TRow> ReadableIf(
        Expression<Func<TActor, TRow, bool>> test, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        _declared.Add(new(RuleKind.ReadableIf, null, _field, test, file, line));
        return this;
    }

    /// <summary>
    /// Refuses a change to the field unless the test holds, on the stored row and on the row as it will be.
    /// </summary>
    public FieldRules<TActor, TRow> WritableIf(
        Expression<Func<TActor, TRow, bool>> test, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        _declared.Add(new(RuleKind.WritableIf, null, _field, test, file, line));
        return this;
    }

    /// <summary>
    /// Lets this foreign key name a row that the actor cannot read, for signed-in actors where the test holds on the
    /// row as it will be. Those actors can then tell which keys exist.
    /// </summary>
    public FieldRules<TActor, TRow> MayNameHiddenRowIf(
        Expression<Func<TActor, TRow, bool>> test, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        _declared.Add(new(RuleKind.MayNameHiddenRow, null, _field, test, file, line));
        return this;
    }

    /// <summary>Lets this foreign key name a row that the actor cannot read, for anyone, visitors too.</summary>
    public FieldRules<TActor, TRow> MayNameHiddenRow(
        [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        Expression<Func<TRow, bool>> always = row => true;
        _declared.Add(new(RuleKind.MayNameHiddenRow, null, _field, always, file, line));
        return this;
    }
}
