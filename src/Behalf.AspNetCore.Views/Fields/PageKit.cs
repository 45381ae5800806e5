using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.Controllers.Responding;
using Behalf.AspNetCore.EntityFrameworkCore.Lists;
using Behalf.AspNetCore.EntityFrameworkCore.Resources;
using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Output.Fields;
using Behalf.Policies;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.AspNetCore.Mvc.ViewEngines;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Views.Fields;

/// <summary>What all the default views of one request share, so that nothing is asked of the database twice.</summary>
internal sealed class PageKit
{
    private PageKit(HttpContext http)
    {
        Http = http;
        Words = new(
            http.RequestServices, Outline?.RowType ?? List?.Entity.ClrType ?? Run?.Plan.Controller ?? typeof(object));
        Names = new(Service<IModelMetadataProvider>(), Words);
        ResponseShape shape = Run is null
            ? ResponseShape.Plain
            : Service<ResponseDefaults>().ShapeOf(Run.Plan, Run.Action is "Index" ? "Index" : "Show");
        Fields = new(Service<IModelMetadataProvider>(), Names, Service<FieldVisibility>(), shape, Service<PolicySet>());
        Related = new(Fields, http.RequestAborted);
        Values = new(Names, Related, Words, Service<ICompositeViewEngine>());
    }

    public HttpContext Http { get; }

    public AppWords Words { get; }

    public Names Names { get; }

    public ShownFields Fields { get; }

    public RelatedRows Related { get; }

    public ShownValues Values { get; }

    public ActionRun? Run => ActionRun.Of(Http);

    public ResourceOutline? Outline => Run?.Plan.Find<ResourceOutline>();

    /// <summary>The list that the request read last.</summary>
    public IListOffers? List => Http.Features.Get<IListOffers>();

    public IResource Resource => Run?.Controller as IResource ?? throw new InvalidOperationException(
        "This default view needs a resource controller. "
        + "Elsewhere use Behalf/_Pager, _SortLink, _Filters, _Table or _Timeline.");

    public IAsyncQueryProvider Provider => Resource.Db.GetService<IAsyncQueryProvider>();

    private ActorSnapshot Actor { get; } = Current.Capture();

    public static PageKit Of(HttpContext http)
    {
        if (http.Features.Get<PageKit>() is not { } kit || kit.Actor != Current.Capture())
        {
            http.Features.Set(kit = new(http));
        }

        return kit;
    }

    /// <summary>
    /// The options that the app has put into the view's data under a field's name, as MVC's scaffolding does.
    /// </summary>
    public static Choice[]? ChoicesGivenFor(ViewDataDictionary data, string path) =>
        data[path] is IEnumerable<SelectListItem> items
            ? [.. items.Select(item => new Choice(item.Value ?? item.Text, item.Text) { IsDisabled = item.Disabled })]
            : null;

    public TService Service<TService>()
        where TService : notnull => Http.RequestServices.GetRequiredService<TService>();

    public IEntityType TypeOf(object row) => Resource.Db.Model.FindRuntimeEntityType(row.GetType())!;

    public string NameOf(object row) => Fields.NameOf(row, TypeOf(row));

    /// <summary>Fetches the names of the rows that these fields name, where the actor can read them.</summary>
    public Task LoadNamesAsync(
        IAsyncQueryProvider provider, IEnumerable<object> rows, IEnumerable<ShownField> fields) =>
        Related.LoadNamesAsync(
            provider,
            from field in fields
            where field.ForeignKey is not null
            from row in rows
            where Fields.CanRead(row, field.Path)
            select (field.ForeignKey, field.Stored.ValueIn(row)));
}
