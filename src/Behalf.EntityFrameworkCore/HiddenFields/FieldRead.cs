using System.Linq.Expressions;

namespace Behalf.EntityFrameworkCore.HiddenFields;

/// <summary>What must be done about a read, for an actor who cannot read the field on every row.</summary>
internal enum Treatment
{
    /// <summary>Nothing: the field lies inside a value that has only been passed along.</summary>
    None,

    /// <summary>The value becomes null on the rows that hide it.</summary>
    Mask,

    /// <summary>
    /// The query asks <c>CanReadField</c> first. It is masked all the same, since SQL may work out a value before the
    /// test that guards it, and an error would then tell of the value.
    /// </summary>
    MaskGuarded,

    Refuse,
}

/// <summary>One place in a query that reveals a guarded field.</summary>
/// <param name="field">The field.</param>
/// <param name="site">The expression whose value reveals it.</param>
/// <param name="row">The row that has the field, or null if no expression at the site is sure to be that row.</param>
internal sealed class FieldRead(GuardedField field, Expression site, Expression? row)
{
    public GuardedField Field { get; } = field;

    public Expression Site { get; set; } = site;

    public Expression? Row => row;

    public Treatment Treatment { get; private set; }

    /// <summary>Whether the query also looks at the rest of the value, which a mask would blank as well.</summary>
    public bool IsLookedInto { get; set; }

    /// <summary>A treatment only ever gets stricter.</summary>
    public void Needs(Treatment treatment) => Treatment = treatment > Treatment ? treatment : Treatment;
}
