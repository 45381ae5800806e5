using System.Globalization;
using Behalf.AspNetCore.Authorization.Rows;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.EntityFrameworkCore.Checks;
using Behalf.AspNetCore.EntityFrameworkCore.Relations;
using Behalf.AspNetCore.Views.Actions;
using Behalf.AspNetCore.Views.Fields;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.Rules;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.Views.Forms;

/// <summary>The controls of a row's form: one for each permitted field that the actor can read.</summary>
internal sealed class RowForm(PageKit kit, ResourceLinks links, IHtmlHelper html, object row)
{
    private bool IsNew => RowDecisions.IsUnsaved(row);

    // Without a script no row can be added to the page, and a new row's parts may be closed once it is saved.
    private int SpareParts => IsNew ? 3 : 1;

    private IEnumerable<Relation> Relations =>
        kit.Resource.Relations.Where(relation => kit.Fields.CanRead(row, relation.Path));

    public async Task<List<Control>> ControlsAsync()
    {
        List<Control> controls = [];
        InputList input = kit.Outline!.Input;
        var fields = new FieldControls(kit, html, new(input, row, IsNew), kit.TypeOf(row), prefix: "");
        foreach (InputField field in input.Fields.Where(field => kit.Fields.CanRead(row, field.Path)))
        {
            bool isKey = !IsNew && kit.TypeOf(row).FindProperty(field.Path)?.IsKey() == true;
            bool isWritable = field.Target is null || await IsWritableAsync(row, field.Path);
            controls.Add(await fields.OfAsync(field, isWritable && !isKey));
        }

        foreach (Relation relation in Relations.Where(relation => relation.Item is null))
        {
            controls.Add(await LinksAsync(relation));
        }

        return controls;
    }

    public async Task<List<PartList>> PartsAsync()
    {
        List<PartList> lists = [];
        foreach (Relation relation in Relations.Where(relation => relation.Item is not null))
        {
            if (await PartsAsync(relation) is { Items.Length: > 0 } list)
            {
                lists.Add(list);
            }
        }

        return lists;
    }

    private async Task<bool> IsWritableAsync(object owner, string path) => RowDecisions.IsUnsaved(owner)
        ? kit.Service<RowDecisions>().JudgeField(RuleKind.WritableIf, owner, path) != false
        : (await links.RightsToAsync(owner)).AllowWriteOf(path);

    private async Task<Control> LinksAsync(Relation relation)
    {
        var navigation = (ISkipNavigation)relation.Member;
        IEntityType target = navigation.TargetEntityType;
        Choice[] linked = [.. relation.ItemsIn(row)
            .Select(item => new Choice(relation.KeyOf(item), kit.Fields.NameOf(item, target)) { Row = item })];
        string[] chosen = FieldControls.TypedFor(html.ViewData.ModelState, relation.Path)
            ?? [.. linked.Select(link => link.Value)];
        Choice[]? readable = PageKit.ChoicesGivenFor(html.ViewData, relation.Path)
            ?? await kit.Related.ChoicesAsync(kit.Provider, target, target.GetProperty(relation.Key[0].Path));
        Choice[] choices = [.. (readable ?? []).UnionBy(linked, choice => choice.Value)];

        // A link needs something of its other end, too.
        await links.LoadRightsAsync(choices.Select(choice => choice.Row).OfType<object>());
        Access needed = LinkRules.AccessFor(ModelRules.Of(kit.Resource.Db), navigation);
        List<Choice> offered = [];
        foreach (Choice choice in choices)
        {
            RowRights rights = choice.Row is null ? RowRights.All : await links.RightsToAsync(choice.Row);
            bool isFixed = choice.IsDisabled || !rights.Allow(needed) || !rights.AllowLinkBy(navigation.Inverse.Name);
            if (!isFixed || chosen.Contains(choice.Value))
            {
                offered.Add(choice with { IsChosen = chosen.Contains(choice.Value), IsDisabled = isFixed });
            }
        }

        return new(relation.Path, kit.Names.Of(row.GetType(), relation.Path), Control.Checkboxes)
        {
            Choices = [.. offered],
            IsDisabled = !await IsWritableAsync(row, relation.Path),
            IsMany = readable is null,
            Hint = readable is null ? kit.Words["There are too many to list. To add one, type its key."] : null,
            Errors = FieldControls.ErrorsOf(html.ViewData.ModelState, relation.Path),
        };
    }

    private async Task<PartList> PartsAsync(Relation relation)
    {
        List<object> items = relation.ItemsIn(row);
        bool isOpen = await IsWritableAsync(row, relation.Path);
        await links.LoadRightsAsync(relation.IsSeparate ? items : []);
        bool mayAdd = isOpen
            && (IsNew
                || !relation.IsSeparate
                || links.MayEver(Access.Create, relation.ItemType.ClrType, (row, await links.RightsToAsync(row))));

        List<PartControls> parts = [];
        foreach (object item in items)
        {
            parts.Add(await PartAsync(relation, item, parts.Count, isOpen, isSpare: false));
        }

        for (int spare = 0; mayAdd && spare < SpareParts; spare++)
        {
            object blank = kit.Service<RowDecisions>().Blank(relation.ItemType.ClrType);
            parts.Add(await PartAsync(relation, blank, parts.Count, isOpen, isSpare: true));
        }

        return new(relation.Path, kit.Names.Of(row.GetType(), relation.Path), [.. parts], IsDisabled: !isOpen);
    }

    private async Task<PartControls> PartAsync(Relation relation, object item, int index, bool isOpen, bool isSpare)
    {
        bool isNew = IsNew || RowDecisions.IsUnsaved(item);
        RowRights rights = relation.IsSeparate && !isNew ? await links.RightsToAsync(item) : RowRights.All;
        string prefix = $"{relation.Path}[{index}].";
        var fields = new FieldControls(kit, html, new(relation.Item!, item, isNew), relation.ItemType, prefix)
        {
            IsSpare = isSpare,
        };
        List<Control> controls = [];
        foreach (InputField field in relation.Item!.Fields.Where(field => kit.Fields.CanRead(item, field.Path)))
        {
            bool isWritable = isNew
                ? kit.Service<RowDecisions>().JudgeField(RuleKind.WritableIf, item, field.Path) != false
                : rights.AllowEditOf(relation.Item)
                    && rights.AllowWriteOf(field.Path)
                    && !relation.Key.Any(key => key.Path == field.Path);
            controls.Add(await fields.OfAsync(field, isOpen && isWritable));
        }

        if (isOpen && !isSpare && rights.Allow(Access.Delete))
        {
            string remove = prefix + Relation.RemoveField;
            controls.Add(new(remove, kit.Words["Remove"], Control.Checkbox)
            {
                Texts = FieldControls.TypedFor(html.ViewData.ModelState, remove) ?? [""],
            });
        }

        string noun = kit.Names.Of(relation.ItemType.ClrType);
        return new(
            isSpare ? kit.Words["{0} {1} (new)", noun, index + 1] : $"{noun} {index + 1}",
            [.. controls],
            isNew || !isOpen
                ? []
                :
                [
                    .. relation.Key.Select(key =>
                        (prefix + key.Path, FormText.Exact(key.Get(item), CultureInfo.CurrentCulture))),
                ]);
    }
}
